"""What it takes to operate a timetable: turns, the least fleet, its hours, and blocks."""
