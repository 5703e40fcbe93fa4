"""The stages: each gathers arrays from a batch, calls the mechanics and returns tables and findings."""
