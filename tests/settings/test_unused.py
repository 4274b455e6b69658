import pytest
from feeds import COUNTS

from syncline.settings.model import Settings
from syncline.settings.unused import READING, SEARCHING, unused

OD = "origin,destination,trips\nW,S,60\n"


def test_the_defaults_get_no_warning():
    assert list(unused(Settings(), READING + SEARCHING)) == []


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"counts": None, "od": OD, "config": {"cost": {"station_weights": {"X": 0}}}}, "cost.station_weights has"),
        ({"config": {"journeys": {"wait_weight": 2}}}, "journeys.wait_weight has an effect only where journeys"),
        ({"config": {"paper": {"population": 9, "mutation": 0.2}}}, "paper.population and paper.mutation have"),
        ({"config": {"limits": {"hold_s": 60}}}, "limits.hold_s has an effect only with --holds"),
        ({"counts": None, "stations": "code,stop_id\nw,W\n"}, "stations has an effect only with counts"),
        ({"max_moved": 1}, "--max-moved; single trips may, with --move trips"),
        ({"step": 700}, "nothing can move"),
    ],
)
def test_a_setting_without_effect_says_so(run, options, warning):
    assert warning in " ".join(run(**options).summary["warnings"])


def test_in_its_own_mode_it_says_nothing(run):
    warnings = run(None, COUNTS, config={"cost": {"station_weights": {"X": 2}}}).summary["warnings"]
    assert [each for each in warnings if "an effect only" in each] == []
