"""Pure functions on numbers or whole arrays, in SI units (temperatures in °C, angles in radians)."""
