"""A draft is today's timetable and a list of edits. Every plan that is not a search's own is made from one."""
