import pytest

from syncline.settings.model import Settings
from syncline.settings.reading import load_settings
from syncline.settings.unused import READING, SEARCHING, unused


def warnings_of(config=None, **flags):
    return " ".join(unused(load_settings(config, {"counts": "counts.csv", **flags}), READING + SEARCHING))


def test_the_defaults_get_no_warning():
    assert list(unused(Settings(), READING + SEARCHING)) == []


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        (
            {"counts": None, "od": "od.csv", "config": {"cost": {"station_weights": {"X": 0}}}},
            "cost.station_weights has",
        ),
        ({"config": {"journeys": {"wait_weight": 2}}}, "journeys.wait_weight has an effect only where journeys"),
        ({"config": {"paper": {"population": 9, "mutation": 0.2}}}, "paper.population and paper.mutation have"),
        ({"config": {"limits": {"hold_s": 60}}}, "limits.hold_s has an effect only with --holds"),
        ({"counts": None, "stations": "stations.csv"}, "stations has an effect only with counts"),
        ({"step": 700}, "nothing can move"),
    ],
)
def test_a_setting_without_effect_says_so(options, warning):
    assert warning in warnings_of(**options)


def test_a_job_passes_on_such_warnings_of_its_reading_and_its_search(run):
    config = {"journeys": {"wait_weight": 2}, "limits": {"hold_s": 60}}
    warnings = " ".join(run(config=config, max_moved=1).summary["warnings"])
    assert "journeys.wait_weight has an effect only" in warnings
    assert "limits.hold_s has an effect only" in warnings
    assert "--max-moved; single trips may, with --move trips" in warnings


def test_in_its_own_mode_it_says_nothing():
    assert warnings_of({"cost": {"station_weights": {"X": 2}}}) == ""
