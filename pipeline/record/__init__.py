"""A solution into the public tables and the summary."""
