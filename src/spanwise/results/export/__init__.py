"""Loading a run into databases and other files."""
