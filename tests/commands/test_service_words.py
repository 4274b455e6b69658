"""What a change of service is called. Line 7 runs every half hour from 06:00 to 19:30, both ways."""

from types import SimpleNamespace

import numpy as np
import pytest

from syncline.commands.drafting.service_words import worded
from syncline.optimize.service.changes import Change, Course, Piece, joined, together
from syncline.optimize.service.passing import Difference

STARTS_S = np.arange(6 * 3600, 20 * 3600, 1800)
OUT, BACK = (Course(0, way, way, 1 - way, 28 * way + np.arange(28), STARTS_S, (0, 86400), 3600) for way in (0, 1))
FEED = SimpleNamespace(lines=["7"], direction=np.repeat([0, 1], 28), station_names=["Pier", "Hill"])
SCHEDULE = SimpleNamespace(feed=FEED, template=np.arange(56))


def piece(course, first_hour, end_hour, **how):
    return Piece(course, round(3600 * first_hour), round(3600 * end_hour), **how)


def change(*pieces):
    parts = []
    for each in pieces:
        old, new = map(each.course.trips_at, each.times_s(STARTS_S))
        parts.append(Change(0, Difference(old - new, new - old)))
    return Change(0, together(parts), pieces)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            [change(piece(OUT, 7, 9, headway_s=1200), piece(BACK, 8, 10, headway_s=1200))],
            "Line 7: every 20 minutes, not 30, from 07:00 to 08:40, and back from 08:00 to 09:40.",
        ),
        (
            [change(piece(OUT, 9.1, 10.1, more=-1))],
            "Line 7 to Hill: 1 trip fewer, with gaps of 45 minutes, not 30, from 09:00 to 10:30.",
        ),
        (
            [change(piece(OUT, 10, 11, offset_s=120)), change(piece(BACK, 14, 15, offset_s=-180))],
            "Line 7: 4 trips retimed by up to 3 min, from 10:00 to 14:30.",
        ),
        (
            [change(piece(OUT, 6.4, 6.6, more=-1)), change(piece(OUT, 18.1, 18.2, more=1))],
            "Line 7 to Hill: 1 trip added and 1 trip cancelled, from 06:30 to 18:15.",
        ),
    ],
)
def test_a_proposal_says_what_it_does(changes, reason):
    assert worded(SCHEDULE, joined(changes), has_branches=False)["reason"] == reason
