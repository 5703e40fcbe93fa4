"""Structural reassessment of overhead power lines."""

__version__ = "0.1.0"
