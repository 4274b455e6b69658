"""One HTML page that shows a plan."""
