"""What a nightly job publishes, whatever the agency and the scheduler do between the nights."""

import shutil
import tempfile
from pathlib import Path

import pytest
from feeds import HEADER, add_trip, as_text, crossing, edited, moved, rows, seconds, starts, unzipped, zipped
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

import syncline

pytestmark = pytest.mark.slow

DAY = crossing("07:00:00", "13:00:00")
DEMANDS = {
    "counts": HEADER + "XA,A,0,XB,B,0,8:00,8:20,90,60\nXA,A,0,XB,B,0,11:00,11:20,60,60\n",
    "od": "origin,destination,hour,trips\n"
    + "".join(f"W,S,{hour},{5 + 95 * (hour in (8, 11))}\n" for hour in range(7, 13)),
}
SEARCH = {"move": "trips", "lock": "Red", "config": {"search": {"moves_per_run": 150}}}


def without(feed, *trips):
    kept = {
        name: as_text([row for row in rows(feed[name]) if row["trip_id"] not in trips])
        for name in ("trips.txt", "stop_times.txt")
    }
    return {**feed, **kept}


def times(text):
    found = {}
    for row in rows(text):
        found.setdefault(row["trip_id"], []).extend((row["arrival_time"], row["departure_time"]))
    return found


class Agency:
    """A folder with a feed, its demand, and the job that publishes it."""

    def __init__(self, folder, demand="counts", feed=DAY, text=None, **options):
        self.folder, self.feed, self.out = folder, feed, folder / "public.zip"
        self.database = syncline.Database(folder / "public.duckdb")
        (folder / "demand.csv").write_text(text or DEMANDS[demand])
        self.demand = {demand: folder / "demand.csv"}
        self.options = SEARCH | options

    def night(self, **options):
        (self.folder / "gtfs.zip").write_bytes(zipped(self.feed))
        return syncline.run(self.folder / "gtfs.zip", self.out, **self.demand, **self.options | options).summary

    def published(self):
        return times(unzipped(self.out)["stop_times.txt"].decode())

    def own(self):
        return times(self.feed["stop_times.txt"])

    def changes(self):
        own = self.own()
        return {trip: new for trip, new in self.published().items() if new != own[trip]}

    def take_over(self, trips):
        """The agency's own system gets the published times of these trips."""
        old, new = starts(self.folder / "gtfs.zip"), starts(self.out)
        self.feed = moved(self.feed, {trip: new[trip] - old[trip] for trip in trips})


@pytest.fixture(params=DEMANDS)
def adopted(request, tmp_path):
    agency = Agency(tmp_path, request.param)
    agency.night()
    agency.database.export(agency.out, only=[1])
    return agency


def test_adopted_times_are_published_once_whether_or_not_the_feed_has_them(adopted):
    approved = adopted.published()
    adopted.take_over(adopted.changes())
    assert adopted.night()["runs_moved"] == 0
    assert adopted.published() == approved
    adopted.feed = DAY  # The agency's system loses them again.
    adopted.night()
    assert adopted.published() == approved


def test_a_change_is_dropped_and_named_where_the_feed_has_neither_time(adopted):
    changes = adopted.changes()
    adopted.feed = moved(DAY, dict.fromkeys(changes, 7))
    warnings = " ".join(adopted.night()["warnings"])
    assert adopted.changes() == {}
    assert "dropped" in warnings and all(trip in warnings for trip in list(changes)[:5])


def test_an_adoption_outlasts_new_ids_and_new_settings_and_a_move_of_the_folder(adopted, tmp_path_factory):
    approved = sorted(adopted.published().values())
    folder = shutil.copytree(adopted.folder, tmp_path_factory.mktemp("elsewhere") / "job")
    renamed = {name: text.replace("B0-", "south-").replace("week", "winter") for name, text in DAY.items()}
    agency = Agency(folder, *adopted.demand, renamed)
    assert agency.night(seed=5)["adopted"]["proposals"] == [1]
    assert sorted(agency.published().values()) == approved


def test_a_proposal_that_a_rule_now_forbids_waits_whole(adopted):
    approved = adopted.published()
    adopted.night(lock=["Red", "Blue"], clock_face=True, max_moved=0)
    assert adopted.published() == approved  # The job's flags are for its own search.
    trip, (arrival, *_) = next(iter(adopted.changes().items()))
    adopted.feed = dict(DAY)
    add_trip(adopted.feed, "B", "N XB S" if trip[1] == "0" else "S XB N", seconds(arrival), int(trip[1]), trip="new")
    summary = adopted.night()
    assert adopted.changes() == {}
    (warning,) = (each for each in summary["warnings"] if "proposal 1 does not fit" in each)
    assert "turnaround: layover 2 min" in warning
    assert "trip 'new'" in warning
    adopted.feed = DAY
    adopted.night()
    assert adopted.published() == approved


def test_trials_change_nothing_however_many_there_are(tmp_path):
    agency = Agency(tmp_path, config={"job": {"keep_plans": 2}})
    first, everything = agency.night(), agency.published()
    for _ in range(3):
        agency.database.export(tmp_path / "trial.zip", only=[2])
    assert (agency.night()["status"], agency.published()) == ("unchanged", everything)
    assert agency.database.export(agency.out).summary["plan_id"] == first["plan_id"]
    agency.feed = without(DAY, "A1-1208")
    assert agency.night()["runs_moved"] == first["runs_moved"]


def test_proposals_for_an_older_feed_need_a_rollback(tmp_path):
    agency = Agency(tmp_path)
    agency.night()
    agency.feed = without(DAY, "A1-1208")
    agency.night()
    with pytest.raises(syncline.InputError, match=r"older feed.*--rollback"):
        agency.database.export(agency.out, plan=1, only=[1])
    assert "A1-1208" not in agency.published()
    agency.database.export(agency.out, plan=1, only=[1], rollback=True)
    assert "rollback" in agency.night()["warnings"][-1] and "A1-1208" in agency.published()
    agency.database.export(agency.out)
    assert "A1-1208" not in agency.published()


def test_gains_on_journeys_are_shares_of_the_cost_of_transfers(tmp_path):
    """So many ride straight through that the gain is under 2% of all journeys, yet much of the transfers' cost."""
    text = "origin,destination,hour,trips\n" + "".join(f"W,S,{h},100\nW,E,{h},2500\n" for h in range(7, 13))
    agency = Agency(tmp_path, "od", text=text, config={"job": {"least_gain_percent": 10}})
    journeys = agency.night()["journeys"]
    assert 0 < journeys["saved_s"] < 0.02 * journeys["before_s"]


class Nights(RuleBasedStateMachine):
    @initialize(demand=st.sampled_from(sorted(DEMANDS)))
    def first_night(self, demand):
        self.agency = Agency(Path(tempfile.mkdtemp(prefix="syncline-")), demand)
        self.approved, self.rolled_back_to, self.plans = None, None, {}
        self.night()

    def teardown(self):
        if hasattr(self, "agency"):
            self.night()
            shutil.rmtree(self.agency.folder)

    @rule(force=st.sampled_from([False, False, False, True]))
    def night(self, force=False):
        agency = self.agency
        self.summary = agency.night(force=force)
        if force:
            self.approved = self.rolled_back_to = None
        if self.rolled_back_to:
            assert agency.out.read_bytes() == self.rolled_back_to
            return
        self.planned_feed, self.plans[self.summary["plan_id"]] = agency.feed, agency.out.read_bytes()
        assert syncline.check(agency.folder / "gtfs.zip", agency.out, **agency.demand) == []
        assert agency.published().keys() == agency.own().keys()
        if self.approved is not None:
            assert {trip: new for trip, new in agency.changes().items() if new != self.approved.get(trip)} == {}

    @rule(chance=st.randoms(use_true_random=False), kind=st.sampled_from(["cancel", "retime", "dwell", "restore"]))
    def edit(self, chance, kind):
        agency, own = self.agency, self.agency.own()
        trip = chance.choice(sorted(own.keys() & (self.approved or {}).keys()) or sorted(own))
        if kind == "cancel":
            agency.feed = without(agency.feed, trip)
        elif kind == "retime":
            agency.feed = moved(agency.feed, {trip: chance.choice([-60, -10, 10, 60])})
        elif kind == "dwell":
            agency.feed = edited(
                agency.feed,
                "stop_times.txt",
                lambda row: row["trip_id"] == trip and {"arrival_time": row["departure_time"]},
            )
        else:
            agency.feed = DAY
        self.night()

    def is_current(self):
        return not self.rolled_back_to and self.agency.feed == self.planned_feed

    @precondition(is_current)
    @rule(share=st.sampled_from([1, 2]))
    def the_agency_takes_over_the_published_times(self, share):
        self.agency.take_over(sorted(self.agency.changes())[::share])
        self.night()

    @precondition(lambda self: self.is_current() and self.summary["proposals"])
    @rule(which=st.integers(0, 5), is_trial=st.booleans())
    def adopt(self, which, is_trial):
        agency, offered = self.agency, self.summary["proposals"]
        published, only = agency.out.read_bytes(), [offered[which % len(offered)]["proposal"]]
        target = agency.folder / "trial.zip" if is_trial else agency.out
        agency.database.export(target, plan=self.summary["plan_id"], only=only)
        if not is_trial:
            self.approved, published = agency.changes(), agency.out.read_bytes()
        self.night()
        assert agency.out.read_bytes() == published

    @precondition(lambda self: len(self.plans) > 1)
    @rule(which=st.integers(0, 5))
    def roll_back(self, which):
        plan = sorted(self.plans)[:-1][which % (len(self.plans) - 1)]
        self.agency.database.export(self.agency.out, plan=plan)
        self.rolled_back_to = self.plans[plan]


def test_any_sequence_of_nights_publishes_only_what_was_approved():
    chosen = settings(max_examples=12, stateful_step_count=8, phases=[Phase.generate])
    run_state_machine_as_test(Nights, settings=chosen)
