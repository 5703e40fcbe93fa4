"""The results folder: writing, publishing and reading runs."""
