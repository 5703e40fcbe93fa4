"""Catenaries, ruling spans and changes of state."""
