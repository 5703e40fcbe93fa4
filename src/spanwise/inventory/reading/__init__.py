"""Tables as users keep them: file formats, layouts and headers."""
