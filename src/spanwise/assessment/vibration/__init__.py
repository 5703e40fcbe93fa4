"""Aeolian vibration, fatigue life, natural frequencies and galloping of each span."""
