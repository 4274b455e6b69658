"""Moving trips: one shift per run."""
