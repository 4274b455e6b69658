"""Each proposal scored on its own, and put into words."""

import json

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import clock_text
from syncline.evaluate.figures import compared, figures
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.store.connection import Row, Store

MOST_LINES_NAMED = 3


def record_proposals(store: Store, plan_id: int, objective: Objective, shifts: Ints, numbers: Ints) -> list[Row]:
    """`numbers` holds each section's proposal. Returns the table's rows."""
    before = objective.score.input
    words, rows = _Words(store, before), []
    for number in np.unique(numbers[numbers > 0]).tolist():
        alone = objective.score(np.where(numbers == number, shifts, 0), near=before)
        row = {"proposal": number, **words.row(alone)}
        store.query("record/add_proposal", plan_id=plan_id, **{**row, "lines": json.dumps(row["lines"])})
        rows.append(row)
    return rows


class _Words:
    def __init__(self, store: Store, before: Score) -> None:
        self._store, self._lines, self._old = store, store.column("record/lines"), figures(before)
        self._before = before
        batches = before.problem.transfers.batches.number
        self._connection = store.arrays("record/batch_connections")["connection"][batches]
        self._names = {row["connection"]: row for row in store.rows("record/connection_names")}

    def row(self, alone: Score) -> Row:
        sections, moved = alone.problem.sections, np.flatnonzero(alone.shifts)
        start_s, journeys = (
            sections.start_s[sections.run[moved]],
            found.weighted_figures() if (found := compared(alone)) else {},
        )
        old, new, lines = self._old, figures(alone), np.unique(sections.line[moved]).tolist()
        hours = "-".join(dict.fromkeys(clock_text(time_s)[:-3] for time_s in (start_s.min(), start_s.max())))
        when = f"From {hours.replace('-', ' to ')}" if "-" in hours else f"At {hours}"
        purpose = self._changed_wait(alone, sign=-1) or "evens out the gaps between runs"
        return {
            "lines": [self._lines[line] for line in lines],
            "runs": len(np.unique(sections.run[moved])),
            "start_s": int(start_s.min()),
            "end_s": int(start_s.max()),
            "hours": hours,
            **{name: journeys.get(name) for name in ("saved_s", "gain_a_minute_percent", "lose_a_minute_percent")},
            **{f"{name}_change": new[name] - old[name] for name in ("cost", "expected_cost")},
            "who_loses": self._losing_riders(alone)
            if journeys
            else f"It {self._changed_wait(alone, 1) or 'raises no wait'}.",
            "sentence": f"{when}, {self._moves(alone)}, which {purpose}.",
        }

    def _moves(self, alone: Score) -> str:
        sections, moved = alone.problem.sections, np.flatnonzero(alone.shifts)
        lines, uses = np.unique(sections.line[moved], return_counts=True)
        phrases = []
        for line in lines[np.argsort(-uses, kind="stable")][:MOST_LINES_NAMED]:
            own = np.flatnonzero(np.isin(sections.run, sections.run[moved[sections.line[moved] == line]]))
            shifts = alone.shifts[sections.run[own]]
            held = own[alone.shifts[own] != shifts]
            runs, ways = (
                len(np.unique(sections.run[own])),
                {"earlier": -shifts[shifts < 0], "later": shifts[shifts > 0]},
            )
            amounts = (
                f"{'up to ' if np.ptp(each) else ''}{_duration(each.max())} {way}"
                for way, each in ways.items()
                if len(each)
            )
            noun, verb = ("run", "leaves") if runs == 1 else ("runs", "leave")
            phrases.append(
                f"{runs:,} {noun} of {_named(self._lines[line])} {verb} {' or '.join(amounts) or 'as today'}"
            )
            if len(held):
                longest = _duration((alone.shifts[held] - alone.shifts[sections.run[held]]).max())
                phrases[-1] += f" ({len(np.unique(sections.run[held])):,} with holds of up to {longest})"
        if (others := len(lines) - MOST_LINES_NAMED) > 0:
            phrases.append(f"runs of {others} more {'line' if others == 1 else 'lines'} move")
        return " and ".join(filter(None, (", ".join(phrases[:-1]), phrases[-1])))

    def _changed_wait(self, alone: Score, sign: int) -> str:
        """Of the connection whose waiting falls most, or rises most."""
        before, batches = self._before, alone.problem.transfers.batches
        which = np.flatnonzero(alone.wait_s != before.wait_s)
        people, connection = batches.passengers[which], self._connection[which]
        change = sign * np.bincount(connection, people * (alone.wait_s[which] - before.wait_s[which]))
        if not len(change) or change.max() <= 0:
            return ""
        names, people = self._names[int(change.argmax())], people * (connection == change.argmax())
        old, new = (_duration(people @ each.wait_s[which] / people.sum()) for each in (before, alone))
        count = f"{people.sum():,.0f} people" if people.sum() >= 1.5 else "about one person"
        return (
            f"{'cuts' if sign < 0 else 'raises'} the wait at {names['station']}, from {_named(names['from_line'])} to "
            f"{_named(names['to_line'])} towards {names['towards']}, from {old} to {new} for {count}"
        )

    def _losing_riders(self, alone: Score) -> str:
        evaluator, loss_s = alone.costing.evaluator, alone.journey_s - self._before.journey_s
        loss_s = loss_s * ~evaluator.column("is_assumed") if evaluator else loss_s
        if not evaluator or not (loss_s >= 1).any():
            return "Nobody."
        riders, origin = evaluator.riders * (loss_s >= 1), evaluator.column("origin")
        place = self._store.column("record/place_names")[np.bincount(origin, riders * loss_s).argmax()]
        return (
            f"{riders.sum():,.0f} riders lose {_duration(riders @ loss_s / riders.sum())} on average, "
            f"those from {place} most; {riders[loss_s >= 60].sum():,.0f} lose a minute or more."
        )


def _named(line: str) -> str:
    """'3 runs of 2' would read as a share."""
    return f"line {line}" if line[:1].isdigit() or len(line) < 3 else line


def _duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return " ".join([f"{minutes} min"] * bool(minutes) + [f"{rest} s"] * bool(rest or not minutes))
