"""What measured days say about lateness and running times."""
