"""Which dates and hours are planned, and on which clock."""
