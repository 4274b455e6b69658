"""Every setting with its default and its meaning. `syncline init` and the manual are made from this file."""

import datetime as dt
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from syncline.basics.dates import EVERY_DAY, Span, parse_weekdays
from syncline.basics.times import HOUR

Move = Literal["lines", "trips"]
SolverName = Literal["ga", "paper", "exhaustive", "exact"]
Goal = Literal["journeys", "transfers"]
USUAL_SPREAD_S = 45


class Hours(NamedTuple):
    start_s: int
    end_s: int


def setting(default: Any, meaning: str, least: float = 0, most: float = 1e15, example: Any = None) -> Any:
    metadata = {"meaning": meaning, "least": least, "most": most, "example": example}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class LimitSettings:
    """The operating rules. Where the input is already tighter than a rule, it may stay so but get no tighter."""

    max_shift_s: int = setting(600, "The largest shift of any trip", most=HOUR)
    max_shift_by_line: dict[str, int] = setting({}, "The largest shift of a line", most=HOUR, example={"Red": 120})
    may_move: tuple[str, ...] = setting((), "The modes or lines that may move; all if empty", example=["metro", "tram"])
    gap_change_s: int = setting(60, "A gap between consecutive trips may change by this much")
    gap_change_share: float = setting(0.25, "Or by this share of the gap, whichever is more", most=1)
    separation_s: int = setting(90, "The least time between trains on one track, or buses of one route", least=1)
    turnaround_s: int = setting(180, "The least time from a vehicle's arrival to its next departure")
    layover_kept_share: float = setting(0.5, "The share of today's layover that a block keeps", most=1)
    empty_run_m_per_s: float = setting(5.5, "The speed of a vehicle that runs empty to its next start", least=0.1)
    timed_meet_s: int = setting(180, "A timed transfer with up to this much slack is still made")
    through_stand_s: int = setting(60, "How much longer a vehicle may stand where it runs on with riders aboard")
    clock_face_gap_s: int = setting(600, "With this long between trips, people time their walk to the stop")
    hold_s: int = setting(120, "With `holds`: how much longer a trip may stand at one stop", most=HOUR)
    holds_in_run_s: int = setting(300, "And at all of its stops together", most=HOUR)
    may_hold: tuple[str, ...] = setting(
        (), "The lines, and the stops or stations, for holds; all if none", example=["Central"]
    )
    may_not_hold: tuple[str, ...] = setting((), "Lines, stops or stations without holds", example=["Red"])
    platform_clear_s: int = setting(30, "With `holds`: a train leaves this long before the next one comes")
    keep_track: bool = setting(True, "On railways: no new overtaking, and no meet where there may be single track")
    meet_margin_s: int = setting(120, "On single track: the time from one train's leaving it to the next's entering")
    keep_duties: bool = setting(True, "Keep the duties that the feed itself holds")
    meal_break_s: int = setting(1800, "With duties: a break of this length or more stays at least that", least=1)
    longer_duty_s: int = setting(300, "With duties: how much a duty's spread may grow")
    more_hours_percent: float | None = setting(
        None, "How much vehicles' and drivers' hours may grow; 0.1 for `propose`", most=100, example=0.1
    )
    keep_pulses: bool = setting(True, "Keep the meets of lines that gather at a hub, and of rare buses that wait")
    keep_shared_headways: bool = setting(True, "Keep the even gaps of bus routes that take turns on a street")
    walk_up_rise_percent: float = setting(2.0, "How much the wait of people who walk up to a platform may rise")


@dataclass(frozen=True)
class ConnectionWeight:
    from_line: str = setting("", "The feeder line; any if empty")
    to_line: str = setting("", "The onward line; any if empty")
    station: str = setting("", "The interchange; any if empty")
    weight: float = setting(1.0, "How many times its cost counts in the search", most=1000)


@dataclass(frozen=True)
class CostSettings:
    """The cost of a wait, in minutes of riding. Weights steer the search; reported costs are unweighted."""

    comfort_s: float = setting(40.2, "The comfortable wait, which costs nothing", least=1, most=600)
    tight_weight: float = setting(2.0, "The weight of the dwell in the cost of a tight connection", most=1000)
    wait_weight: float = setting(2.7, "The weight of a minute spent waiting", most=1000)
    dwell_floor_s: int = setting(30, "The least dwell assumed for a tight connection", most=HOUR)
    longest_wait_s: int = setting(HOUR, "Whoever would wait this long has no onward trip", least=601, most=6 * HOUR)
    walk_up_weight: float = setting(2.5, "Moving trips: the weight of a minute waited by people who walk up")
    walk_up_ratio: float = setting(1.0, "Moving trips: people who walk up, for each one who changes lines")
    station_weights: dict[str, float] = setting({}, "Weights of stations", most=1000, example={"Central": 2.0})
    connection_weights: tuple[ConnectionWeight, ...] = setting(
        (),
        "Weights of connections; a key that is left out matches all",
        example=[{"from_line": "Red", "to_line": "Blue", "station": "Central", "weight": 3.0}],
    )


@dataclass(frozen=True)
class JourneySettings:
    """The cost of a whole journey, in seconds of riding."""

    wait_weight: float = setting(2.5, "The weight of a second spent waiting", least=1, most=100)
    wait_at_stop_s: int = setting(
        300, "How much of the first wait is spent at the stop, at that weight; the rest counts once", most=12 * HOUR
    )
    change_penalty_s: int = setting(180, "What each change costs, besides its walk and its wait", most=HOUR)
    no_way_s: int = setting(
        4 * HOUR, "What a journey costs at most, as when there is no way", least=HOUR, most=12 * HOUR
    )
    loss_weight: float = setting(1.5, "How many times a rider's loss counts against an equal gain", least=1, most=100)
    most_steps: float = setting(
        1e9, "Destinations are sampled above this many steps: five a hop and one a walk, for each", least=1
    )


@dataclass(frozen=True)
class GivenWalk:
    from_stop: str = setting("", "The id of a stop or station")
    to_stop: str = setting("", "The id of another")
    seconds: int = setting(180, "The walk between them, either way", most=HOUR)


@dataclass(frozen=True)
class NetworkSettings:
    """Overrides for the lines and directions that are inferred from the feed."""

    lines: dict[str, tuple[str, ...]] = setting({}, "The routes that form a line", example={"Red": ["R1", "R2"]})
    directions: dict[str, int] = setting({}, "The direction of a one-way route", most=1, example={"R1": 0, "R2": 1})
    walks: tuple[GivenWalk, ...] = setting(
        (),
        "Walks that the feeds do not give",
        example=[{"from_stop": "Central", "to_stop": "rail:8001", "seconds": 240}],
    )
    single_track: tuple[tuple[str, ...], ...] = setting(
        (), "Stretches by their two end stations", example=[["Mill", "Harbour"]]
    )
    double_track: tuple[tuple[str, ...], ...] = setting(
        (), "The same, where trains may meet", example=[["Central", "Mill"]]
    )
    feed_names: dict[str, str] = setting({}, "Names for the feeds in `meet`, by file name", example={"gtfs": "rail"})
    meet_km: float = setting(30.0, "Of a feed in `meet`, only trips that call this near your own stops are kept")


@dataclass(frozen=True)
class DemandSettings:
    """How counts and ridership are read, and how demand is modelled where there is none."""

    weekday_counts: Path | None = setting(None, "Counts for weekdays, in place of `counts`", example="weekday.csv")
    saturday_counts: Path | None = setting(None, "Counts for Saturdays", example="saturday.csv")
    sunday_counts: Path | None = setting(None, "Counts for Sundays", example="sunday.csv")
    counts_are_modelled: bool = setting(False, "Says in every result that the counts are estimates")
    change_share: float | None = setting(
        None, "With `boardings`: the share of riders who change; about one in ten if empty", most=1, example=0.15
    )
    hours: Hours = setting(Hours(6 * HOUR, 22 * HOUR), "The hours of demand that comes without times")
    encoding: str = setting("", "The code page of tables that are not Unicode; found if empty", example="cp1250")
    decimal_mark: Literal["", ".", ","] = setting("", "Settles numbers such as 1,234; found if empty", example=",")
    sheet: str = setting("", "The sheet of a workbook to read; found if empty", example="Weekday")
    columns: dict[str, str] = setting(
        {}, "What a heading means, in any table; an empty meaning leaves it out", example={"Fahrgäste": "passengers"}
    )
    od_rows: Literal["", "origins", "destinations"] = setting(
        "", "What the rows of a matrix are; read from its heading if empty, else origins", example="destinations"
    )
    od_time: Literal["entry", "exit"] = setting("entry", "Whether ridership is timed at the start or end of a trip")
    max_walk_m: float = setting(250.0, "Stops this close form an interchange", most=2000)
    walk_m_per_s: float = setting(1.0, "The walking speed over a straight line or a pathway", least=0.1)
    least_walk_s: int = setting(60, "The least walk that is estimated from distance", most=HOUR)
    bus_spread_s: int | None = setting(
        None,
        "Without `spread` or `arrivals`: the spread of lateness off rails; 120 for `propose` and `service`",
        1,
        600,
        120,
    )
    unseen_days_share: float = setting(
        0.5,
        "The share of measured days that a plan is judged on, and not fitted to; with 0, none is replayed",
        most=0.9,
    )
    most_days: int = setting(28, "How many of the latest measured days are kept whole", least=1, most=400)
    wild_lateness_s: int = setting(1800, "Arrivals this far from their time are set aside", least=60, most=6 * HOUR)
    change_penalty_s: int = setting(180, "How much longer people ride to avoid a change")
    modelled_trips_per_run: float = setting(50.0, "Modelled demand: journeys a day for each trip", least=0.01)
    modelled_connections: int = setting(1500, "Modelled demand: only this many of the busiest are kept", least=1)


@dataclass(frozen=True)
class SearchSettings:
    """The default solver and the search over single trips."""

    shortest_period_s: int = setting(HOUR, "The day is cut into periods at least this long", least=900)
    passes: int = setting(3, "The most passes over several periods", least=1)
    population: int = setting(32, "Plans in a generation", least=4, most=10_000)
    patience: int = setting(8, "Generations without progress before a restart", least=1)
    restarts: int = setting(2, "Restarts without progress before the search stops")
    guard_tests: int = setting(60, "Plans in a row that the guard may reject before a large search stops", least=1)
    exhaustive_plans: int = setting(5_000_000, "The largest search that the exhaustive solver takes on", least=1)
    moves_per_run: int = setting(2000, "Moving trips without a clock limit: moves tried for each trip", least=1)
    effort: float = setting(
        1.0, "For journeys: multiplies the fewer moves and trials that a large network gets", least=0.01
    )
    least_gain_per_run: float = setting(1.0, "The least gain that justifies moving a trip, in minutes of riding")


@dataclass(frozen=True)
class ProposalSettings:
    """What a proposal must show to be offered."""

    vet: bool = setting(False, "Offer only proposals that pass these tests; `propose` does", example=True)
    most: int = setting(15, "The most proposals", least=1, most=1000)
    most_trips: int = setting(40, "The most trips of the planned dates in one", least=1)
    least_gain: float = setting(60.0, "Its least gain, in weighted minutes a day for all riders together")
    kept_share: float = setting(
        0.25, "The share of that gain that it keeps at twice the lateness, and on riders it was not fitted to", most=1
    )


@dataclass(frozen=True)
class RunningTimeSettings:
    """`retime`."""

    early_s: int = setting(60, "A vehicle is on time from this much early", most=HOUR)
    late_s: int = setting(300, "To this much late", least=1, most=HOUR)
    early_weight: float = setting(1.5, "How many times an early departure counts against a late one", least=1, most=100)
    bands: tuple[Hours, ...] = setting(
        tuple(
            Hours(round(a * HOUR), round(b * HOUR))
            for a, b in ((6.5, 9.5), (9.5, 12), (12, 15.5), (15.5, 18.5), (18.5, 21.5))
        ),
        "Trips that start in one of these change alike, as do those before and after them",
    )
    least_observations: int = setting(5, "With fewer, a stretch keeps today's time", least=1)
    more_scheduled_percent: float = setting(0.85, "How much the scheduled time of all trips may grow", most=100)
    more_riding_percent: float = setting(
        1.3, "How much their actual time may grow, by standing at timepoints", most=100
    )
    quicker_on_rails: bool = setting(
        False, "Allow a running time below the shortest that is scheduled today", example=True
    )


@dataclass(frozen=True)
class VehicleSettings:
    """What a vehicle needs between two trips. Where today's blocks turn in less, that is enough there."""

    recovery_share: float = setting(0.1, "The recovery after a trip, as a share of its running time", most=1)
    least_recovery_s: int = setting(180, "The least recovery", most=HOUR)
    recovery_by_line: dict[str, int] = setting(
        {}, "A line's own recovery in seconds, in place of those two", most=HOUR, example={"Red": 300}
    )
    empty_runs: Path | None = setting(None, "A table of the minutes from stop to stop", example="empty-runs.csv")
    kinds: dict[str, tuple[str, ...]] = setting(
        {}, "The lines that share a kind of vehicle; else an agency's of one mode", example={"Minibus": ["7", "12"]}
    )
    depots: dict[str, str] = setting(
        {}, "The depot of a kind or mode: a stop, or a latitude and longitude", example={"bus": "48.58, 7.75"}
    )


@dataclass(frozen=True)
class ServiceSettings:
    """What a change of service must leave in place."""

    longest_headway_by_line: dict[str, int] = setting(
        {}, "`service` leaves no longer gap on a line than these minutes, or today's", 1, 1440, {"Red": 20}
    )
    locked_hours: tuple[Hours, ...] = setting(
        (), "`service` changes no trip that starts in these hours", example=["07:00-09:00"]
    )
    most_added_trips: int = setting(5000, "The most trips that edits may add", least=1, most=1e6)


@dataclass(frozen=True)
class PaperSettings:
    """The published genetic algorithm."""

    population: int = setting(50, "Individuals in a generation", least=2, most=100_000)
    crossover: float = setting(0.5, "The chance that a pair is crossed", most=1)
    mutation: float = setting(0.01, "The chance that a bit flips", most=1)
    stall_generations: int = setting(50, "Stop when the best is unchanged for this many generations", least=1)
    converged_percent: float = setting(1.0, "Stop when the best and the worst fitness are this close", most=100)
    max_generations: int = setting(200, "Stop after this many generations", least=1)


@dataclass(frozen=True)
class InputSettings:
    """What a feed may hold."""

    encoding: str = setting("", "The code page of feed files that are not Unicode; cp1252 if empty", example="cp1250")
    max_faulty_percent: float = setting(5.0, "Faulty trips are held fixed up to this share, or up to ten", most=100)
    max_unpacked_mb: float = setting(20_000.0, "The largest unpacked size of a feed or a table")
    max_rows: int = setting(250_000_000, "The most rows in one file")
    max_line_bytes: int = setting(1_000_000, "The longest line in a file", least=1, most=100_000_000)
    max_frequency_runs: int = setting(10_000_000, "The most trips that frequencies.txt may describe")


@dataclass(frozen=True)
class JobSettings:
    """Unattended runs."""

    least_gain_percent: float = setting(0.0, "Below this gain the input's own times are published", most=100)
    keep_shifts: bool = setting(True, "Start from the last plan when the feed or the demand changed")
    keep_lateness: bool = setting(True, "Without `arrivals`, use the lateness that the database last measured")
    worth_change_percent: float = setting(3.0, "The further gain for which the last plan is given up", most=100)
    validator: tuple[str, ...] = setting(
        (),
        "A command that must pass on the new feed, whose path replaces {feed} or comes last",
        example=["gtfs-validator", "--fail-on-error", "--stdout", "-i", "{feed}"],
    )
    validator_timeout_s: float = setting(1800.0, "How long the validator may take", least=0.1, most=1e6)
    keep_plans: int = setting(30, "How many plans the database keeps", least=1, most=1e9)
    wait_s: float = setting(10.0, "How long to wait for a database that is in use", most=1e6)
    expiry_warning_days: int = setting(7, "Warn when the feed ends within this many days", most=10_000)


@dataclass(frozen=True)
class DownloadSettings:
    """A feed that is given by URL."""

    timeout_s: float = setting(30.0, "How long to wait for the server to answer or to send more", least=0.01, most=1e6)
    deadline_s: float = setting(1800.0, "How long one attempt may take in all", least=0.01)
    retries: int = setting(3, "Further attempts after a passing failure", most=20)
    backoff_s: float = setting(1.0, "The pause before the first retry; it doubles each time", most=HOUR)
    max_mb: float = setting(4000.0, "The largest download")
    key_env: str = setting("", "The environment variable that holds an access key", example="FEED_KEY")
    key_header: str = setting("Authorization", "The header that carries the key")
    key_parameter: str = setting("", "Or the query parameter that carries it", example="api_key")


@dataclass(frozen=True)
class Settings:
    """The job. Nearly all of these are also flags, and a flag wins. Paths are relative to the settings file."""

    feed: Path | str | None = setting(None, "A GTFS zip, folder or URL", example="gtfs.zip")
    out: Path | None = setting(None, "The adjusted feed", example="adjusted.zip")
    counts: Path | None = setting(
        None, "Transfer counts; without them, `od` or `boardings`, demand is modelled", example="counts.csv"
    )
    od: Path | None = setting(None, "Trips between stations, in place of counts", example="ridership.csv")
    boardings: Path | None = setting(
        None, "Boardings by stop, line or trip, in place of counts", example="boardings.csv"
    )
    over_days: float | None = setting(None, "The days that `boardings` adds up", least=1, most=4000, example=73)
    zones: Path | None = setting(None, "Stops with their zone, and any shares of people", example="zones.csv")
    stations: Path | None = setting(None, "The demand's own station names or codes, with stop ids", example="codes.csv")
    arrivals: Path | None = setting(
        None, "Measured arrivals: a table, GTFS-Realtime, or a folder of either", example="arrivals"
    )
    duties: Path | None = setting(
        None, "Drivers' duties: TODS, runcut.txt, or a table of their trips", example="run_events.txt"
    )
    meet: tuple[Path | str, ...] = setting((), "Other operators' feeds, which never move", example=["rail.zip"])
    db: Path | None = setting(None, "The database; beside the output if not given", example="adjusted.duckdb")
    report: Path | None = setting(None, "An HTML report", example="report.html")
    changes: Path | None = setting(None, "A CSV of every moved trip", example="changes.csv")
    dates: tuple[dt.date, ...] = setting((), "The service dates; a typical weekday if empty", example=["2027-03-10"])
    all_days: bool = setting(False, "Plan a typical weekday, Saturday and Sunday", example=True)
    periods: tuple[Hours, ...] = setting((), "The periods; all counted hours if empty", example=["07:00-09:00"])
    starting: dt.date | None = setting(None, "The first date on which edits hold", example="2027-09-06")
    ending: dt.date | None = setting(None, "The last such date", example="2027-12-11")
    days: str | None = setting(None, "The days of the week on which they hold", example="mon-thu")
    move: Move = setting("lines", "Move whole lines, or single trips")
    objective: Goal | None = setting(
        None,
        "`journeys` or `transfers`; journeys, unless there are counts or the solver is not ga",
        example="transfers",
    )
    solver: SolverName = setting("ga", "The solver that moves lines")
    step: int | None = setting(
        None, "Shifts are multiples of these seconds; 60, or 10 for trips of routes that publish seconds", 1, HOUR, 30
    )
    spread: int | None = setting(
        None, "The spread of lateness in seconds; 45, or `bus_spread_s`, but 0 for lines and transfers", 0, 600, 45
    )
    lock: tuple[str, ...] = setting((), "Lines that must not move", example=["Red"])
    clock_face: bool = setting(False, "Times that repeat each hour go on repeating", example=True)
    holds: bool = setting(False, "Moving trips for journeys: a trip may stand longer at an interchange", example=True)
    retime: bool = setting(False, "First set running times from `arrivals`, as `syncline retime` does", example=True)
    max_moved: str | None = setting(
        None, "The most trips of the planned dates that move: a number, or a share", example="10%"
    )
    seed: int = setting(0, "The seed of the search", most=2**63 - 1)
    seconds: float | None = setting(
        None, "A clock limit for the job, apart from writing its files", least=0.001, most=1e6, example=60
    )
    cost_per_hour: float | None = setting(None, "What a service hour costs, for a yearly cost", example=95)
    capacity: dict[str, int] = setting(
        {}, "The people that a vehicle holds, by mode or line", least=1, most=10_000, example={"bus": 60, "Red": 900}
    )
    limits: LimitSettings = field(default_factory=LimitSettings)
    cost: CostSettings = field(default_factory=CostSettings)
    journeys: JourneySettings = field(default_factory=JourneySettings)
    network: NetworkSettings = field(default_factory=NetworkSettings)
    demand: DemandSettings = field(default_factory=DemandSettings)
    search: SearchSettings = field(default_factory=SearchSettings)
    proposals: ProposalSettings = field(default_factory=ProposalSettings)
    running_times: RunningTimeSettings = field(default_factory=RunningTimeSettings)
    vehicles: VehicleSettings = field(default_factory=VehicleSettings)
    service: ServiceSettings = field(default_factory=ServiceSettings)
    paper: PaperSettings = field(default_factory=PaperSettings)
    input: InputSettings = field(default_factory=InputSettings)
    job: JobSettings = field(default_factory=JobSettings)
    download: DownloadSettings = field(default_factory=DownloadSettings)

    @property
    def goal(self) -> Goal:
        return self.objective or ("transfers" if self.counts_by_day or self.solver != "ga" else "journeys")

    @property
    def span(self) -> Span:
        return Span(self.starting, self.ending, parse_weekdays(self.days) if self.days else EVERY_DAY)

    @property
    def journey_spread_s(self) -> int:
        return USUAL_SPREAD_S if self.spread is None else self.spread

    @property
    def bus_spread_s(self) -> int | None:
        return self.demand.bus_spread_s if self.spread is None else None

    @property
    def step_s(self) -> int:
        return self.step or (60 if self.move == "lines" else 10)

    @property
    def spread_s(self) -> int:
        """The spread that the search plans for."""
        return (
            self.spread
            if self.spread is not None
            else (0 if (self.move, self.goal) == ("lines", "transfers") else USUAL_SPREAD_S)
        )

    @property
    def expected_spread_s(self) -> int:
        """The spread behind the expected cost that is reported and guarded."""
        return self.spread_s or USUAL_SPREAD_S

    def most_moved(self, runs: int) -> int | None:
        if self.max_moved is None:
            return None
        number, percent, _ = self.max_moved.replace(",", ".").partition("%")
        return int(float(number) * runs / 100 + 1e-9) if percent else int(number)

    @property
    def has_demand(self) -> bool:
        return bool(self.counts_by_day or self.od or self.boardings)

    @property
    def counts_by_day(self) -> dict[str, Path]:
        demand = self.demand
        files = {"weekday": demand.weekday_counts, "saturday": demand.saturday_counts, "sunday": demand.sunday_counts}
        return {day: path for day, path in {"any": self.counts, **files}.items() if path}


FOR_SCHEDULERS = Settings(
    move="trips",
    clock_face=True,
    max_moved="10%",
    limits=LimitSettings(more_hours_percent=0.1),
    demand=DemandSettings(bus_spread_s=120),
    search=SearchSettings(least_gain_per_run=5.0),
    proposals=ProposalSettings(vet=True),
)

# Someone who asks for one connection, or moves a trip by hand, may well want it to leave its hourly pattern.
FOR_ONES_OWN_EDITS = replace(FOR_SCHEDULERS, clock_face=False, max_moved=None)
