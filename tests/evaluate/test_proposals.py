"""How proposals are sifted and ranked."""

import numpy as np
import pytest
from feeds import crossing

from syncline.evaluate.proposals.merit import fewest_with_half
from syncline.evaluate.proposals.splitting import proposals_of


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
