"""Lattice towers: stiffness method, member capacity and template geometry."""
