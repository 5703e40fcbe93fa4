"""Making a study from OpenStreetMap data."""
