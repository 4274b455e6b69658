"""Measured arrivals, into percentiles of lateness. DuckDB does the work, so they need not fit in memory."""
