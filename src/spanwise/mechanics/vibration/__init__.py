"""Aeolian vibration and the fatigue that it causes."""
