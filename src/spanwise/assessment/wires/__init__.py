"""Sections, sags and tensions."""
