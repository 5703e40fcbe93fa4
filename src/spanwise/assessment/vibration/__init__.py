"""Fatigue life of each span."""
