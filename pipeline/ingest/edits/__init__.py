"""A scheduler's edits: any table of moved trips or of changes of service, or our own workbook."""
