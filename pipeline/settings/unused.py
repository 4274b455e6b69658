"""Settings that have an effect only in some modes. One that is given in another mode gets a warning."""

from collections.abc import Callable, Iterator
from dataclasses import fields
from operator import attrgetter
from typing import NamedTuple

from syncline.settings.model import FOR_SCHEDULERS, Settings
from syncline.settings.reading import is_url


class Mode(NamedTuple):
    applies: Callable[[Settings], object]
    condition: str
    names: str  # A section's name stands for all of its settings.


def _is_routed(settings: Settings) -> bool:
    return not settings.counts_by_day


READING = (
    Mode(lambda s: s.has_demand, "with counts, od or boardings", "stations demand.decimal_mark"),
    Mode(
        lambda s: s.has_demand or s.arrivals,
        "with a table to read",
        "demand.encoding demand.sheet demand.columns",
    ),
    Mode(lambda s: s.counts_by_day, "with counts", "demand.counts_are_modelled"),
    Mode(lambda s: s.boardings, "with boardings", "over_days demand.change_share"),
    Mode(lambda s: s.od, "with od", "demand.od_rows demand.od_time"),
    Mode(lambda s: s.arrivals, "with arrivals", "demand.wild_lateness_s demand.most_days running_times"),
    Mode(lambda s: s.meet, "with meet", "network.feed_names network.meet_km"),
    Mode(lambda s: any(map(is_url, (s.feed, *s.meet))), "for a feed that is given by URL", "download"),
    Mode(_is_routed, "where journeys are routed, which counts do not allow", "journeys demand.change_penalty_s"),
    Mode(lambda s: not (s.od or s.boardings), "with counts or modelled demand", "demand.hours"),
    Mode(lambda s: not s.has_demand, "with modelled demand", "demand.modelled_trips_per_run"),
    Mode(lambda s: _is_routed(s) and not s.od, "with boardings or modelled demand", "demand.modelled_connections"),
)
SEARCHING = (
    Mode(
        lambda s: s.goal == "transfers",
        "with --objective transfers",
        "cost.station_weights cost.connection_weights limits.walk_up_rise_percent",
    ),
    Mode(
        lambda s: s.goal == "transfers",
        "on the search with --objective transfers; here it changes only the cost of transfers that is reported",
        "cost.comfort_s cost.tight_weight cost.wait_weight cost.dwell_floor_s",
    ),
    Mode(lambda s: s.goal == "journeys", "with --objective journeys", "journeys.loss_weight"),
    Mode(
        lambda s: (s.move, s.goal) == ("trips", "transfers"),
        "with --move trips and --objective transfers",
        "cost.walk_up_weight cost.walk_up_ratio",
    ),
    Mode(lambda s: s.move == "trips", "with --move trips", "search.moves_per_run"),
    Mode(
        lambda s: (s.move, s.goal) != ("lines", "transfers"),
        "with --move trips or --objective journeys",
        "search.least_gain_per_run",
    ),
    Mode(lambda s: s.move == "lines" or not s.seconds, "without --seconds", "search.moves_per_run"),
    Mode(
        lambda s: s.holds,
        "with --holds",
        "limits.hold_s limits.holds_in_run_s limits.may_hold limits.may_not_hold limits.platform_clear_s",
    ),
    Mode(
        lambda s: s.proposals.vet,
        "with `syncline propose` or proposals.vet",
        "proposals.most proposals.most_trips proposals.least_gain proposals.kept_share",
    ),
    Mode(lambda s: s.solver == "paper", "with --solver paper", "paper"),
    Mode(lambda s: s.solver == "exhaustive", "with --solver exhaustive", "search.exhaustive_plans"),
    Mode(lambda s: s.solver != "exhaustive", "with a solver that searches at random", "seed search.guard_tests"),
    Mode(lambda s: s.solver in ("ga", "exact"), "with the solvers ga and exact", "search.population"),
    Mode(
        lambda s: s.solver in ("ga", "exact") and s.move == "lines" and len(s.periods) == 1,
        "when ga or exact moves lines in a single period",
        "search.patience search.restarts",
    ),
    Mode(
        lambda s: s.solver != "paper" and s.move == "lines" and len(s.periods) != 1,
        "when lines move over several periods, and not with --solver paper",
        "search.passes",
    ),
    Mode(lambda s: not s.periods, "without --period", "search.shortest_period_s"),
    Mode(lambda s: s.job.keep_shifts, "with job.keep_shifts", "job.worth_change_percent"),
    Mode(lambda s: s.job.validator, "with job.validator", "job.validator_timeout_s"),
    Mode(lambda s: s.step_s <= _largest_shift_s(s), "up to limits.max_shift_s, so nothing can move", "step"),
)


def _largest_shift_s(settings: Settings) -> int:
    return max([settings.limits.max_shift_s, *settings.limits.max_shift_by_line.values()])


def unused(settings: Settings, modes: tuple[Mode, ...]) -> Iterator[str]:
    """A warning for each mode that does not apply, if any of its settings differs from its default."""
    defaults = Settings(), FOR_SCHEDULERS
    for mode in modes:
        given = [name for name in _names(mode) if attrgetter(name)(settings) not in map(attrgetter(name), defaults)]
        if given and not mode.applies(settings):
            yield f"{' and '.join(given)} {'have' if given[1:] else 'has'} an effect only {mode.condition}"


def _names(mode: Mode) -> Iterator[str]:
    for name in mode.names.split():
        if hasattr(section := getattr(Settings(), name, None), "__dataclass_fields__"):
            yield from (f"{name}.{each.name}" for each in fields(section))  # type: ignore[arg-type]
        else:
            yield name
