"""Estimated times, rounded as people say them. A time that stands in a timetable is exact; see `words.duration`."""

from syncline.basics.words import counted, duration


def roughly(seconds: float) -> str:
    """Returns the size of a time, such as 0.7 s, 45 s, 2 min 30 s, 17 min or 4 hours."""
    size = abs(seconds)
    if size < 0.095:  # One edit is worth little to the average rider of a network, and should not read as nothing.
        return f"{round(size, 3):.1g} s"
    if size < 9.95:
        return f"{round(size, 1):g} s"
    if size < 60:
        return duration(size)
    if size < 5 * 60:
        return duration(round(size, -1))
    if size < 119.5 * 60:
        return f"{size / 60:.0f} min"
    if size < 10 * 3600:
        return f"{round(size / 3600, 1):g} hours"
    return counted(size / 3600, "hour")


def shorter_by(saved_s: float) -> str:
    """Returns the end of 'The average journey takes ...'."""
    if abs(saved_s) < 0.0005:
        return "as long as today"
    return f"{roughly(saved_s)} {'less' if saved_s > 0 else 'longer'}"
