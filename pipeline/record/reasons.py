"""A reason as a sentence. It gives a time only where the feed publishes one."""

from typing import Any, NamedTuple

from syncline.basics.arrays import Ints
from syncline.basics.times import DAY
from syncline.basics.words import counted, duration, moved_by, time_of_day
from syncline.evaluate.reasons.kinds import Call, Cause, ConnectionReason, GapReason, Outcome, Reason
from syncline.store.connection import Store

_OUTCOMES = {
    Outcome.SOONER: "{on} {amount} sooner",
    Outcome.LATER_START: "set out {amount} later for the same {end}",
    Outcome.QUICKER: "set out later and {on} later, but spend {amount} less on the way",
    Outcome.NEW_WAY: "have a way where they had none",
    Outcome.EASIER: "wait or change less, but {on} no sooner",
}


class _Named(NamedTuple):
    line: str
    towards: str
    station: str
    before: str  # Empty where the feed leaves the time blank.
    after: str
    shift_s: int

    @property
    def change(self) -> str:
        return f"at {self.after}, not {self.before}" if self.before else moved_by(self.shift_s)

    @property
    def time(self) -> str:
        return f" ({self.after})" if self.after else ""


def reason_text(store: Store, reason: Reason | None, is_routed: bool, template: Ints) -> str:
    """An added run is looked up by its `template`."""
    if reason is None:
        return "No one connection or gap gains by it."
    calls = {name: call for name, call in reason._asdict().items() if isinstance(call, Call)}
    todays: dict[str, Any] = {name: call._replace(run=int(template[call.run])) for name, call in calls.items()}
    reason = reason._replace(**todays)
    return _gap(store, reason) if isinstance(reason, GapReason) else _connection(store, reason, is_routed)


def _connection(store: Store, reason: ConnectionReason, is_routed: bool) -> str:
    feeder = _named(store, reason.feeder, is_arrival=True)
    onward = _named(store, reason.onward)
    from_it = f"the {feeder.line}"
    to_it = f"the {onward.line} to {onward.towards}"
    people = _people(reason.people)
    comes = f"{from_it} reaches {feeder.station} {feeder.change}"
    leaves = f"leaves {onward.station} {onward.change}"
    if feeder.shift_s and onward.shift_s:
        facts = f"{comes}, and {to_it} {leaves}"
        who = people
        target = "it"
    elif feeder.shift_s:
        facts = comes
        who = people
        target = to_it + f" from {onward.station}" * (onward.station != feeder.station) + onward.time
    else:
        elsewhere = f" at {feeder.station}" * (onward.station != feeder.station)
        facts = f"{to_it} {leaves}"
        who = f"{people} from {from_it}{elsewhere}{feeder.time}"
        target = "it"
    old, new = map(duration, reason.spare_s)
    outcome = _OUTCOMES[reason.outcome].format(
        amount=_about(reason.amount_s) if reason.is_mean else duration(reason.amount_s),
        on="arrive" if is_routed else "go on",
        end="arrival" if is_routed else "onward departure",
    )
    effect = {
        Cause.CAUGHT: f"can catch {target} with {new} to spare, and {outcome}",
        Cause.SHORTER: f"can wait {new} for {target}, not {old}, and {outcome}",
        Cause.SAFER: f"can catch {target} with {new} to spare, not {old}, and miss it less often",
    }[reason.cause]
    more = round(reason.all_day) > max(round(reason.people), 1)
    return f"T{facts[1:]}, so {who} {effect}." + f" In all, {_people(reason.all_day)} a day gain at this change." * more


def _gap(store: Store, reason: GapReason) -> str:
    call = _named(store, reason.departure)
    facts = f"The {call.line} to {call.towards} leaves {call.station} {call.change}"
    if not (reason.gaps_before_s and reason.gaps_after_s):
        return f"{facts}, nearer to when more people set out. Their first wait is shorter; the gaps get no evener."
    old, new = (" and ".join(map(duration, each)) for each in (reason.gaps_before_s, reason.gaps_after_s))
    return f"{facts}, so the gaps before and after it are {new}, not {old}. Evener gaps shorten the first wait."


def _about(seconds: float) -> str:
    return f"about {duration(seconds if seconds < 90 else 60 * round(seconds / 60))}"


def _people(number: float) -> str:
    return counted(number, "person") if number >= 0.5 else "the odd rider"


def _named(store: Store, call: Call, is_arrival: bool = False) -> _Named:
    (row,) = store.rows("record/call", run=call.run, stop=call.stop, time_s=call.before_s, is_arrival=is_arrival)
    # The run may be one of the day before or after, or in another time zone.
    apart_s = DAY * round((call.before_s - row["time_s"]) / DAY) + row["zone_s"]
    before, after = (time_of_day(each - apart_s) * row["is_published"] for each in (call.before_s, call.after_s))
    return _Named(row["line"], row["towards"], row["station"], before, after, call.after_s - call.before_s)
