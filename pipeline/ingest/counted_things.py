"""The stop, line, direction and trip that each row of boardings counts, in the feed's own words."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from syncline.basics.names import Names, folded
from syncline.basics.times import parse_time
from syncline.ingest.id_columns import Lookup, among, choose_column
from syncline.sheets.columns import Table, split_stamp
from syncline.store.connection import Store
from syncline.store.stops import stop_names

_ID = "(id|code|no|nr|num|number|key)$"
_BOTH_WAYS = ("all", "both", "total", "loop")


class Counted(NamedTuple):
    """What a row leaves open is ''."""

    stop: str
    route_id: str
    line: str
    direction: str
    trip_id: str
    trip_start_s: int | None


class CountedThings:
    """`named` gives meanings by heading, as `demand.columns` does."""

    def __init__(self, store: Store, named: Mapping[str, str]) -> None:
        self._store = store
        self._named = named
        self._stop_names = stop_names(store)
        stops = store.rows("ingest/stop_codes")
        self._stop_id = among(row["stop_id"] for row in stops)
        self._with_code = defaultdict(list)
        for row in stops:
            self._with_code[row["stop_code"] or ""].append(row)
        self._code = among(self._with_code)
        routes = store.rows("ingest/route_names")
        pairs = [(row[name], row["route_id"]) for row in routes for name in ("short_name", "long_name")]
        self._route_names = Names("line", (), pairs)
        self._short_name = among(row["short_name"] for row in routes)
        self._route_id = among(row["route_id"] for row in routes)
        self._trip_id = among(store.column("ingest/trip_ids"))

    def is_known(self, text: str) -> bool:
        return bool(self._stop_names.get(text) or self._route_names.get(text))

    def choose_columns(self, table: Table) -> None:
        """A code or a line's name is compared with an id by the first id that it stands for."""
        groups: dict[str, dict[str, Lookup]] = {
            f"(stop|station).*{_ID}": {
                "stop_id": self._stop,
                "stop_code": lambda text: self._code(text) and self._with_code[self._code(text)][0]["stop_id"],
                "station": self._stop,
            },
            f"(route|line).*({_ID}|name$)": {
                "route_id": self._route_id,
                "line": lambda text: min(self._route_names.get(self._line(text)), default=""),
            },
            f"trip.*{_ID}": {"trip_id": self._trip_id},
        }
        for headings, lookups in groups.items():
            choose_column(self._store, table, lookups, headings, self._named)

    def of_rows(self, table: Table) -> list[Counted]:
        """A text that the feed lacks stays as it is, so that a warning can name it later."""
        self._keep_codes(set(table.column("stop_code")))
        stop = cache(self._stop_label)
        stops = map(stop, table.column("stop_id"), table.column("stop_code"), table.column("station"))
        route_ids = [self._route_id(cell) or cell for cell in table.column("route_id")]
        lines = map(self._line, table.column("line"))
        directions = map(cache(_direction), table.column("direction"))
        starts = table.read(_start_s, table.column("trip_start"))
        return list(map(Counted, stops, route_ids, lines, directions, self._trip_ids(table), starts))

    def _stop(self, text: str) -> str:
        return text if self._stop_names.get(text) else self._stop_id(text)

    def _line(self, text: str) -> str:
        return self._short_name(text) or text

    def _stop_label(self, stop_id: str, code: str, name: str) -> str:
        if code and not stop_id:
            return _code_label(self._code(code) or code)
        return self._stop(stop_id or name) or stop_id or name

    def _keep_codes(self, cells: set[str]) -> None:
        """Codes join the user's own names, under a label that no id can be taken for. Those names come first."""
        rows: list[tuple[str, int]] = []
        for cell in sorted(cells - {""}):
            code = self._code(cell)
            own = self._store.column("ingest/own_code", code=cell) if self._stop_names.get(cell) else []
            stops = own or [row["stop"] for row in self._with_code[code] if code]
            rows += [(_code_label(code or cell), stop) for stop in stops]
        self._store.insert_rows("ingested.station_codes", ({"code": code, "stop": stop} for code, stop in rows))

    def _trip_ids(self, table: Table) -> list[str]:
        """Ids of which the feed knows none only tell the trips of a sample apart, if the rows name anything else."""
        cells = table.column("trip_id")
        known = {cell: self._trip_id(cell) for cell in set(cells)}
        names_more = all(table.column("stop_id", "stop_code", "station", "route_id", "line"))
        if any(known.values()) or not (any(cells) and names_more):
            return [known[cell] or cell for cell in cells]
        if "trip_start" not in table.columns:
            self._store.warn(
                f"{table.sheet.name}: the feed has none of its trips, such as '{next(filter(None, cells))}', so their "
                "counts are added up; give the feed's trip_id, or each trip's start"
            )
        return [""] * len(cells)


def _code_label(code: str) -> str:
    return f"stop code {code}"


def _direction(cell: str) -> str:
    return "" if folded(cell) in _BOTH_WAYS else among("01")(cell) or cell


def _start_s(cell: str) -> int | None:
    return parse_time(split_stamp(cell)[1]) if cell else None
