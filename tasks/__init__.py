"""The stages as validated steps, and as Prefect tasks. No formulas."""
