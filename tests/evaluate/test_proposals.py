"""How proposals are sifted and ranked."""

import numpy as np
import pytest
from feeds import crossing, edited, sparse

from syncline.basics.rounding import roughly
from syncline.evaluate.proposals.merit import fewest_with_half
from syncline.evaluate.proposals.splitting import proposals_of
from syncline.evaluate.proposals.vetting import _affordable


def test_a_gain_rests_on_the_fewest_people_who_get_half_of_it():
    # Of 150 gained and 30 lost, half is 60. Two people get 50, and the next get 1 each.
    assert fewest_with_half(np.array([100.0, 50, -30]), np.array([100.0, 2, 9])) == pytest.approx(12)


def test_a_larger_gain_for_a_handful_of_modelled_people_ranks_below_a_firm_one(planner):
    """A trip leaves a minute sooner for two riders, and a later one a second sooner for a hundred."""
    objective, section = planner(crossing(), od="origin,destination,hour,trips\nW,S,8,12\nW,S,10,600\n", move="trips")
    shifts = objective.score.problem.no_shifts()
    trips = [section["B0-0824"], section["B0-1024"]]
    shifts[trips] = -60, -1
    ranks = [proposals_of(objective, objective.score(shifts), is_modelled=each)[1][trips] for each in (False, True)]
    assert np.array(ranks).tolist() == [[1, 2], [2, 1]]


def test_a_proposal_that_is_too_dear_is_cut_back_by_whole_minutes(planner):
    """A vehicle is out for as much longer as its last trip is later."""
    feed = sparse(("A", "W XA E", "09:00:00"), ("A", "E XA W", "09:30:00"))
    feed = edited(feed, "trips.txt", lambda row: {"block_id": "one"} if row["trip_id"] in "ab" else None)
    objective, section = planner(feed, move="trips")
    today = objective.score.input
    shifts = today.problem.no_shifts()
    shifts[section["b"]] = 240
    two_minutes_percent = 100 * (2 / 60) / today.problem.hours()[0]
    assert _affordable(today, shifts, two_minutes_percent, 60)[section["b"]] == 120
    assert _affordable(today, shifts, 0, 60) is None


@pytest.mark.parametrize(
    ("seconds", "said"),
    [(0.004, "0.004 s"), (-0.69, "0.7 s"), (59.7, "1 min"), (148, "2 min 30 s"), (1010, "17 min"), (14400, "4 hours")],
)
def test_a_gain_is_rounded_as_people_say_it(seconds, said):
    assert roughly(seconds) == said
