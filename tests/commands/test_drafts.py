"""A draft as a function of its steps, and its changes of service. One base serves each feed."""

import datetime as dt
from dataclasses import replace

import pytest
from feeds import DATE, add_trip, crossing, empty, untidy, untidy_arrivals, zipped
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import syncline
from syncline.basics.dates import Span, parse_weekdays
from syncline.basics.times import parse_period
from syncline.basics.words import time_of_day
from syncline.commands.apply import with_edits_of
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.plans import rehearse_draft
from syncline.commands.drafting.shifting import Shifting
from syncline.evaluate.comparison.trips import operating
from syncline.export.writing import write_feed
from syncline.model.edits import Add, Call, Cancel, Hold, RunningTimes, Shift, Step
from syncline.model.feed import TripKey
from syncline.settings.reading import load_settings

OD = "origin,destination,hour,trips\n" + "".join(
    f"{a},{b},{h},30\n" for a, b in ("WS", "NE", "FS", "EW") for h in (8, 9, 10)
)
HEADER = "change,line,direction,start,end,headway_minutes,first_departure,trip_id,new_departure\n"


def reading(folder, feed, **options):
    inputs = {"feed": zipped(feed), "od": OD.encode(), **{name: text.encode() for name, text in options.items()}}
    for name, data in inputs.items():
        (folder / f"{name}.{'zip' if name == 'feed' else 'csv'}").write_bytes(data)
    paths = {path.stem: path for path in folder.iterdir()}
    return Base.read(load_settings({"cost_per_hour": 100}, {**paths, "dates": DATE}))


@pytest.fixture(scope="module")
def buses(tmp_path_factory):
    with reading(tmp_path_factory.mktemp("buses"), untidy(), arrivals=untidy_arrivals()) as base:
        yield Draft(base, Span())


@pytest.fixture(scope="module")
def trains(tmp_path_factory):
    """The crossing as a railway. Red has a short turn, and one more trip on Fridays. Green is single track."""
    feed = crossing()
    feed["routes.txt"] += "C,Green,Branch,2\n"
    feed["calendar.txt"] += "friday,0,0,0,0,1,0,0,20300101,20901231\n"
    feed["transfers.txt"] = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\nXA,XB,A0-1100,B0-1104,1\n"
    add_trip(feed, "A", "W XA", "08:05:00")
    add_trip(feed, "A", "W XA E", "23:00:00", service="friday")
    for hour in range(7, 12):
        add_trip(feed, "C", "N W", hour * 3600)
        add_trip(feed, "C", "W N", hour * 3600 + 900, direction=1)
    with reading(tmp_path_factory.mktemp("trains"), feed) as base:
        yield Draft(base, Span())


def key(trip_id):
    return TripKey(trip_id, 3600 * int(trip_id[-4:-2]) + 60 * int(trip_id[-2:]))


def starts(draft, line, direction, hours):
    schedule, (start_s, end_s) = draft.schedule, parse_period(hours)
    feed, template = schedule.feed, schedule.template
    runs = schedule.running_on(feed.calendar.day(dt.date.fromisoformat(DATE)), schedule.is_changed)
    runs &= (feed.line[template] == feed.lines.index(line)) & (feed.direction[template] == direction)
    return [time_of_day(each) for each in sorted(schedule.start_s[runs]) if start_s <= each < end_s]


def rules(draft):
    return {each.rule: each.is_refused for each in draft.broken}


def an_edit(trip, kind, minutes):
    ends = {"A": ("XA", "E"), "B": ("XB", "S"), "C": ("XB", "E")}[trip.trip_id.removeprefix("we")[0]]
    middle, last = Call(ends[0], 2), Call(ends[1], 3)
    return {
        "shift": Shift(trip, 60 * minutes),
        "hold": Hold(trip, middle, 60 * abs(minutes)),
        "running times": RunningTimes(trip, middle, last, (270 + 60 * minutes,)),
        "cancel": Cancel(trip),
        "add": Add(TripKey(f"new {trip.trip_id} {minutes}", trip.start_s + 60 * minutes), trip),
    }[kind]


EDITS = st.builds(
    an_edit,
    st.sampled_from([key("A0-0900"), key("A0-0910"), key("B0-0904"), key("weA0-0900"), TripKey("C0", 32_580)]),
    st.sampled_from(["shift", "hold", "running times", "cancel", "add"]),
    st.sampled_from([-2, 1, 3]),
)


@given(st.lists(EDITS, min_size=3, max_size=6))
@settings(max_examples=5, phases=[Phase.generate])
def test_a_drafts_figures_are_those_of_compare_on_the_feed_that_it_writes(buses, edits):
    base = buses.base
    draft = Draft(base, Span(), tuple(Step(edits=(edit,)) for edit in edits))
    # A bus that is due out before it is in cannot be driven, and a feed that says so hands no lateness on.
    assume(not {"block layover", "block overlap"} & rules(draft).keys())
    write_feed(base.store, base.archive, draft.schedule, Span(), out := base.store.scratch / "written.zip")
    given = {name: getattr(base.settings, name) for name in ("od", "arrivals", "dates")}
    theirs, ours = syncline.compare(base.settings.feed, out, **given), draft.compare()
    assert ours["journeys"] == pytest.approx(theirs["journeys"], abs=0.01)
    assert ours["trips"] == theirs["trips"]
    for name in ("service_hours_after", "fleet_after", "layover_hours_after", "fleet_of_blocks_after"):
        assert ours["operating"][name] == pytest.approx(theirs["operating"][name]), name


@given(st.lists(EDITS, max_size=5))
@settings(max_examples=15)
def test_a_draft_is_the_same_however_it_was_reached(buses, edits):
    draft = buses
    for edit in edits:
        try:
            draft = draft.with_edits([edit])
        except syncline.InputError:
            continue
    fresh = Draft(buses.base, Span(), draft.steps)
    assert (fresh.effect(), fresh.broken, fresh.unfit) == (draft.effect(), draft.broken, ())
    assert not buses.base.today.is_changed.any()
    assert draft.effect()["operating"].items() <= operating(buses.score.trips, draft.score.trips).items()


def test_figures_are_for_the_chosen_date_and_rules_for_every_date(buses):
    draft = buses.with_edits([Shift(key("weB0-0924"), 300)])
    found = draft.compare()
    assert (found["dates"], found["journeys"]["saved_s"], "headway" in rules(draft)) == ([DATE], 0, True)
    assert found["dates_changed"]["text"].startswith("6,366 dates: Saturdays and Sundays from 2030-01-05")
    assert (
        any("--date" in warning for warning in found["warnings"]) and buses.compare()["warnings"] != found["warnings"]
    )


def test_an_edit_that_no_longer_fits_is_listed_and_the_others_hold(buses):
    steps = (
        Step(edits=(Shift(TripKey("A0-0900", 32_460), 60), Shift(key("A0-0910"), 60))),
        Step(edits=(Cancel(key("gone-0900")),)),
    )
    draft = Draft(buses.base, Span(), steps)
    assert [each[:2] for each in draft.unfit] == [(0, 0), (1, 0)]
    assert starts(draft, "Red", 0, "09:00-09:20") == ["09:00", "09:11"]


def test_a_running_time_is_set_by_hand_held_to_the_rules_and_to_locks(buses, save):
    table = save("line,start,end,from_stop,to_stop,running_minutes\nRed,09:00,09:20,Westend,Eastgate,16\n")
    locked = buses.with_step(Step(locks=(key("A0-0910"), key("weA0-0900"), key("weA0-0910"))))
    draft, _ = with_edits_of(locked, table)
    (run,) = draft.schedule.is_changed.nonzero()[0]
    # The six minutes go to the hops of 300 and 270 s, in whole minutes. The bus then has 2 min to turn, not 8.
    assert (draft.schedule.times_s(run) - 32_400).tolist() == [0, 0, 480, 510, 960, 960]
    assert "layover 2 min at Eastgate; the least is 4 min" in [each.what for each in draft.broken]
    assert draft.effect()["operating"]["service_hours_after"] - buses.effect()["operating"][
        "service_hours_after"
    ] == pytest.approx(0.1)


def test_the_list_of_changes_is_read_back_as_the_same_timetable(buses, tmp_path):
    trip = key("A0-0900")
    edits = [an_edit(trip, kind, 1) for kind in ("shift", "hold", "running times")]
    draft = buses.with_edits([*edits, an_edit(key("B0-0904"), "add", 3), Cancel(TripKey("C0", 32_580))])
    rehearse_draft(draft, replace(buses.base.settings, changes=tmp_path / "changes.xlsx"))
    again = with_edits_of(buses, tmp_path / "changes.xlsx")[0].schedule
    for name in ("start_s", "end_shift_s", "is_running", "block_id"):
        assert getattr(again, name).tolist() == getattr(draft.schedule, name).tolist(), name


def test_only_the_last_edit_and_locked_trips_stand_in_the_way_of_mending(buses):
    draft = buses.with_edits([Shift(key("B0-0934"), -60)]).with_edits([Shift(key("B0-0924"), 120)])
    moves = Shifting(draft).mend()["moves"]
    assert ("B0-0934", pytest.approx(1)) in [(move["trip_id"], move["shift_minutes"]) for move in moves]
    locked = Draft(buses.base, Span(), (draft.steps[0], Step(locks=(key("B0-0934"),)), draft.steps[1]))
    assert "the 09:34 of Blue to Südbahnhof is locked" in Shifting(locked).mend()["blocked_by"][0]["detail"]


def test_a_headway_keeps_the_trips_at_its_times_and_replaces_a_short_turn(trains, save):
    draft, (row,) = with_edits_of(trains, save(HEADER + "headway,A,Eastgate,08:00,09:00,15,08:00,,\n"))
    assert starts(draft, "Red", 0, "07:50-09:10") == ["07:50", "08:00", "08:15", "08:30", "08:45", "09:00"]
    assert [trip.trip_id for trip in draft.schedule.added] == ["A-0-0815", "A-0-0845"]
    assert (row["kept"], row["cancelled"], row["other_patterns_replaced"]) == (2, 5, 1)
    assert "replaces 1 trip of branches and short turns" in row["sentence"]


def test_a_headway_holds_when_the_line_runs_as_on_its_date_unless_days_are_named(trains, save):
    table = save(HEADER + "headway,Red,0,10:00,11:00,20,10:00,,\n")
    found = with_edits_of(trains, table)[0].compare()
    assert "Mondays to Thursdays from 2030-01-01" in found["dates_changed"]["text"]
    # Three trips of ten minutes go, on the 209 Mondays to Thursdays of 2030.
    assert (found["yearly"]["service_hours_change"], found["yearly"]["cost_change"]) == (-104.5, -10_450)
    named = Draft(trains.base, Span(dt.date(2030, 9, 6), dt.date(2030, 9, 9), parse_weekdays("mon-fri")))
    assert with_edits_of(named, table)[0].compare()["dates_changed"]["text"] == "2 dates: 2030-09-06 and 2030-09-09."


def test_the_return_follows_by_equation_6(trains, save):
    """10 min of travel and 3 of recovery: the return leaves (2 + 13) mod 12 = 3 min in, and 26 min need 3 trains."""
    draft, (row,) = with_edits_of(trains, save(HEADER + "headway,Blue,,09:00,10:00,12,09:02,,\n"))
    assert starts(draft, "Blue", 1, "09:00-10:00") == ["09:03", "09:15", "09:27", "09:39", "09:51"]
    assert (row["round_trip_s"], row["vehicles"]) == (36 * 60, 3)


def test_free_offsets_are_the_best_of_all(tmp_path):
    """Two lines every 4 minutes, whose 16 pairs of offsets are also tried one by one."""
    feed = empty()
    for start in range(9 * 3600, 10 * 3600, 600):
        add_trip(feed, "A", "W XA E", start)
        add_trip(feed, "B", "N XB S", start)
    with reading(tmp_path, feed) as base:

        def saved_s(*firsts):
            rows = [f"headway,{line},0,09:00,10:00,4,{first},,\n" for line, first in zip("AB", firsts, strict=True)]
            (table := tmp_path / "changes.csv").write_text(HEADER + "".join(rows))
            return with_edits_of(Draft(base, Span()), table)[0].effect()["journeys"]["saved_s"]

        every = [saved_s(f"09:0{a}", f"09:0{b}") for a in range(4) for b in range(4)]
        assert saved_s("", "") == max(every) > min(every)


@pytest.mark.parametrize(
    ("row", "broken"),
    [
        ("add,,,,,,,A0-0900,09:05", {}),
        ("add,,,,,,,A0-0900,09:01", {"separation": True}),
        ("add,,,,,,,C0-0900,09:30", {}),
        ("add,,,,,,,C0-0900,09:12", {"single track": True}),
        ("cancel,,,,,,,B0-1104,", {"timed transfer": True, "long gap": False}),
        ("cancel,,,,,,,B1-0702,", {"first train": False}),
        ("cancel,,,,,,,C0-1100,", {"last train": False}),
    ],
)
def test_new_trips_have_rules_and_a_loss_of_service_is_only_stated(trains, save, row, broken):
    assert rules(with_edits_of(trains, save(f"{HEADER}{row}\n"))[0]) == broken


def test_blocks_are_mended_around_an_added_and_a_cancelled_trip(buses, save):
    draft, _ = with_edits_of(buses, save(HEADER + "cancel,,,,,,,A0-0900,\nadd,,,,,,,A0-0900,09:01\n"))
    schedule = draft.schedule
    assert schedule.block_id[-1] == schedule.feed.block_id[schedule.template[-1]]
    assert (schedule.is_reblocked.any(), draft.faults()) == (False, [])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("headway,Red,0,09:00,10:00,0,,,", "row 2: a headway must be more than zero"),
        ("headway,Red,0,10:00,09:00,10,,,", "row 2: the end 09:00:00 is not after the start"),
        ("headway,Rod,0,09:00,10:00,10,,,", "row 2: unknown line 'Rod'; nearest: 'Red'"),
        ("headway,Red,North,09:00,10:00,10,,,", r"row 2: 'North' is not one direction of Red; write 0 \('Eastgate'\)"),
        ("headway,Red,0,09:00,10:00,10,08:55,,", "row 2: the first departure 08:55 is not within 09:00-10:00"),
        ("headway,Red,0,09:00,10:00,10,,B0-0904,", "row 2: the 09:04 of Blue to Südbahnhof is not of that line"),
        ("headway,Red,,05:00,23:00,0.2,,,", "row 2: that is 10,800 trips, above the limit of 5,000"),
        ("headway,Red,0,09:00,10:00,5,,,\nheadway,A,,09:30,11:00,6,,,", "row 2 and .*row 3 both give Red a headway"),
        ("add,,,,,,,A0-0900,09:07\nheadway,Red,0,09:00,10:00,5,09:00,,", "row 2 changes the 09:07 .*row 3 undoes that"),
        ("cancel,,,,,,,A0-0900,\n,,,,,,,A0-0900,09:02", "row 2 cancels it, and .*row 3 2 min later"),
        ("add,,,,,,,A0-0900,", "row 2: an added trip needs its new_departure"),
        ("extend,,,,,,,A0-0900,", "row 2: 'extend' is no change"),
    ],
)
def test_a_bad_change_is_refused_with_its_row(trains, save, table, message):
    with pytest.raises(syncline.InputError, match=message):
        with_edits_of(trains, save(f"{HEADER}{table}\n"))


def test_a_misspelt_heading_is_not_taken_for_a_free_offset(trains, save):
    table = HEADER.replace("first_departure", "first_depature") + "headway,Red,0,09:00,10:00,10,09:05,,\n"
    with pytest.raises(syncline.InputError, match="row 1: is 'first_depature' meant as first_departure"):
        with_edits_of(trains, save(table))


def test_a_date_outside_the_feed_is_refused(trains):
    with pytest.raises(
        syncline.InputError, match="starting: 2029-09-06 is outside the feed, whose dates are 2030-01-01"
    ):
        rehearse_draft(Draft(trains.base, Span(dt.date(2029, 9, 6))), trains.base.settings)


@pytest.mark.parametrize(
    ("text", "days"),
    [("mon-thu", (0, 1, 2, 3)), ("Sat, Sun", (5, 6)), ("fri to mon", (0, 4, 5, 6)), ("Weekdays", (0, 1, 2, 3, 4))],
)
def test_days_are_read_as_people_type_them(text, days):
    assert parse_weekdays(text) == days


def test_a_change_of_service_is_checked_kept_by_the_nights_and_exported_in_part(save, tmp_path):
    feed, od, out = untidy(), save(OD), tmp_path / "public.zip"
    with syncline.Draft(first := save(feed), od=od, dates=DATE, starting="2030-09-06") as draft:
        draft.set_headway("Green", "09:00-10:00", 10, first_departure="09:03")
        draft.cancel("A0-0930")
        draft.hold("B0-0904", "XB", 1)
        draft.move("weB0-0924", 1)
        published = draft.export(out)
    assert published.table("edits").groupby("proposal").kind.agg(set).tolist() == [
        {"add"},
        {"cancel"},
        {"hold", "shift"},
    ]
    assert syncline.check(first, out) == []
    assert "run added or lost" in {fault.rule for fault in syncline.check(first, save(out.read_bytes(), "copy.zip"))}
    assert published.database.export(tmp_path / "part.zip", only=[2]).summary["trips"]["after"] == 128
    renamed = {name: text.replace("A0-", "east-") for name, text in feed.items()}
    night = syncline.run(save(renamed), out, od=od, lock=["Red", "Blue"], clock_face=True, max_moved=0)
    assert (night.summary["trips"], night.summary["dates_changed"]) == (
        published.summary["trips"],
        published.summary["dates_changed"],
    )
    assert night.table("edits").trip_id.tolist()[3:] == ["east-0930", "B0-0904", "weB0-0924"]
