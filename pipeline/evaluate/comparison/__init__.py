"""Two timetables side by side: the one source of what is stated about a plan, an edit or another feed."""
