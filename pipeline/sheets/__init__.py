"""People's tables, read and written."""
