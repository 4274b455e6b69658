"""The proposals of `retime` in a draft. They are taken as the times that they have, and not by their numbers."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from syncline.commands.drafting.draft import Draft
from syncline.model.edits import Edit, RunningTimes
from syncline.model.schedule import Schedule

Proposals = Mapping[int, Sequence[Edit]]


def running_time_edits(draft: Draft, proposals: Proposals, wanted: Collection[int]) -> Iterator[Edit]:
    """Yields the edits after which the draft has the wanted proposals, and none of the others. Locked trips stay."""
    for number, edits in proposals.items():
        for edit in _free(draft, edits):
            has_it = _hops_s(draft.schedule, edit) == edit.hops_s
            if number in wanted and not has_it:
                yield edit
            elif number not in wanted and has_it:
                yield replace(edit, hops_s=_hops_s(draft.base.today, edit))


def taken_proposals(draft: Draft, proposals: Proposals) -> list[int]:
    """Returns those whose times all trips have that may change."""
    has_them = {
        number: [_hops_s(draft.schedule, edit) == edit.hops_s for edit in _free(draft, edits)]
        for number, edits in proposals.items()
    }
    return [number for number, own in has_them.items() if own and all(own)]


def _free(draft: Draft, edits: Sequence[Edit]) -> Iterator[RunningTimes]:
    for edit in edits:
        run = edit.run(draft.schedule)
        if isinstance(edit, RunningTimes) and run not in draft.locked and draft.schedule.is_running[run]:
            yield edit


def _hops_s(schedule: Schedule, edit: RunningTimes) -> tuple[int, ...]:
    run = edit.run(schedule)
    first = edit.first.position(schedule, run)
    last = edit.last.position(schedule, run)
    return tuple(np.diff(schedule.times_s(run))[1::2][first:last].tolist())
