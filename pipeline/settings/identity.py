"""What a plan was made from, as hashes that tell whether a job has anything new to do."""

import datetime as dt
import hashlib
import json
from collections.abc import Mapping
from typing import Any

from syncline.basics.files import file_sha256, files_in
from syncline.settings.model import Settings
from syncline.settings.reading import plain

EXPIRY = "the feed expire"
_PATHS = (
    "feed",
    "out",
    "counts",
    "od",
    "boardings",
    "stations",
    "zones",
    "arrivals",
    "duties",
    "meet",
    "db",
    "report",
    "changes",
    "download",
)


def shaping(settings: dict[str, Any]) -> dict[str, Any]:
    """Of settings in plain form, those that shape a plan. Files count by their content, and not here."""
    kept = {name: value for name, value in settings.items() if name not in _PATHS}
    kept["demand"] = {name: value for name, value in kept["demand"].items() if not name.endswith("_counts")}
    kept["vehicles"] = {name: value for name, value in kept["vehicles"].items() if name != "empty_runs"}
    kept["job"] = {
        name: kept["job"][name]
        for name in ("least_gain_percent", "keep_shifts", "keep_lateness", "worth_change_percent")
    }
    return kept


def settings_sha256(settings: Settings) -> str:
    return _sha256([shaping(plain(settings)), settings.job.validator])


def demand_sha256(settings: Settings, met: Mapping[str, str]) -> str:
    """With the content hashes of the feeds that are met, as those are no more the agency's to move than its riders."""
    files = {
        **settings.counts_by_day,
        "od": settings.od,
        "boardings": settings.boardings,
        "stations": settings.stations,
        "zones": settings.zones,
        "empty runs": settings.vehicles.empty_runs,
    }
    if settings.arrivals:
        files |= {f"arrivals {number}": path for number, path in enumerate(files_in(settings.arrivals))}
    if settings.duties:
        own = settings.duties
        beside = files_in(own) if own.is_dir() else [own, *sorted(own.parent.glob("*_supplement.txt"))]
        files |= {f"duties {path.name}": path for path in beside}
    hashes = {name: file_sha256(path) for name, path in files.items() if path}
    return _sha256(hashes | {f"meet {name}": each for name, each in met.items()})


def expiry_warning(end_date: dt.date | None, settings: Settings) -> list[str]:
    if end_date is None or (days := (end_date - dt.date.today()).days) > settings.job.expiry_warning_days:
        return []
    return [f"{EXPIRY}d on {end_date}" if days < 0 else f"{EXPIRY}s soon, on {end_date}"]


def _sha256(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
