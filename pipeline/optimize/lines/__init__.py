"""Moving lines: one offset per line and period."""
