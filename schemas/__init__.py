"""Every input column, setting and result table, grouped by topic. Validation and the docs both read them here."""
