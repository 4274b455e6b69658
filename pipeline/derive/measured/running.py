"""From the ingested tables and the measured days to what running times are set from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from syncline.basics.errors import InputError
from syncline.basics.times import period_text
from syncline.basics.words import listed
from syncline.derive.calendar.dates import choose_dates
from syncline.derive.measured.days import LEAST_ALIKE_SHARE, about, load_days, split_days
from syncline.derive.stage import derive_limits, derive_network, derive_vehicles_and_meets
from syncline.model.limits import OPEN, Limits
from syncline.model.running import RunningTimes
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store


def derive_running_times(store: Store, settings: Settings, lines: Sequence[str] = ()) -> tuple[RunningTimes, Row]:
    """Returns also what they rest on. If `lines` are named, only those are retimed. The table `hops` stays."""
    settings = replace(settings, holds=False)
    network = derive_network(store, settings)
    asked = {line for text in lines for line in network.lines_in_setting("line", text)} if lines else network.lines
    date, *others = choose_dates(store, settings)
    if others:
        raise InputError("running times are set for one kind of day at a time, so give one --date")
    days = split_days(store, date, unseen_share=1)
    basis = {"dates": [str(date)], "days": about(store, [days])}
    if not days.fitted:
        raise InputError(f"{settings.arrivals}: no measured day has the trips of {date}; give such a day with --date")
    store.run("derive/demand", least_alike_share=LEAST_ALIKE_SHARE)
    derive_vehicles_and_meets(store, settings, more_services=["retiming/services"])
    store.run("derive/side_calls", longest_wait_s=settings.cost.longest_wait_s)
    store.run("retiming/sections", "derive/held_calls")
    derive_limits(store, network, settings, without="span_of_service")  # First departures stay, and so keep it.
    store.drop_temporary_tables()
    store.run("retiming/hops", quicker_on_rails=settings.running_times.quicker_on_rails, asked_lines=sorted(asked))
    columns = store.arrays("retiming/hop_columns")
    measured = load_days(store, date, days.fitted)
    if lines and np.isnan(measured.late_s[:, columns["is_asked"]]).all():
        raise InputError(f"{settings.arrivals}: has no trip of {listed(lines)} that runs on {date}; name another line")
    sections = store.size("derived.sections")
    limits = Limits(**store.arrays("problem/limits", clock=sections, open=OPEN))
    band = np.searchsorted(band_ends(settings), columns.pop("start_s"), side="right")
    return RunningTimes(measured, limits, sections, band=band, **columns), basis


def band_ends(settings: Settings) -> list[int]:
    return sorted({end for band in settings.running_times.bands for end in band})


def band_names(settings: Settings) -> list[str]:
    if not (ends := band_ends(settings)):
        return ["all day"]
    inner = [period_text(*pair) for pair in pairwise(ends)]
    return [period_text(0, ends[0]), *inner, f"{inner[-1].split('-')[1]} on"]
