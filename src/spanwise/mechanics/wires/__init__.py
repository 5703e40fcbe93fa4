"""Catenaries, elongation, changes of state, swinging strings and clearance."""
