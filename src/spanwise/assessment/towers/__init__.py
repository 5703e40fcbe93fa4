"""Tower models and their member forces."""
