import itertools
import logging
import os
from contextlib import ExitStack, closing
from pathlib import Path

import duckdb
import pytest
from browsing import chromium
from feeds import COUNTS, crossing, zipped
from hypothesis import HealthCheck, settings
from planning import Derived, Ingested
from servers import serving
from typer.testing import CliRunner

import syncline
from syncline.cli.main import app
from syncline.evaluate.choosing import objective_for

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"
MOST_KEPT = 32  # The derivations that stay open.


@pytest.fixture(scope="session", autouse=True)
def _one_thread_for_duckdb():
    """On tables as small as these, more threads only wait for each other, and take the cores of other workers."""
    connect = duckdb.connect

    def on_one_thread(*arguments, config=(), **options):
        return connect(*arguments, config={**dict(config), "threads": 1}, **options)

    with pytest.MonkeyPatch.context() as patch:
        if "PYTEST_XDIST_WORKER" in os.environ:
            patch.setattr(duckdb, "connect", on_one_thread)
        yield


@pytest.fixture
def save(tmp_path):
    """Writes a feed as a zip, or text or bytes as a table."""
    numbers = itertools.count()

    def write(content, name=None):
        path = tmp_path / (name or f"input-{next(numbers)}.{'zip' if isinstance(content, dict) else 'csv'}")
        data = zipped(content) if isinstance(content, dict) else content
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return write


def _with_inputs(save, action):
    def call(feed=None, counts=COUNTS, **options):
        for name, content in {**options, "counts": counts}.items():
            if name in ("counts", "od", "boardings", "arrivals", "stations"):
                options[name] = save(content) if isinstance(content, str | bytes) else content
        return action(feed if isinstance(feed, Path) else save(feed or crossing()), **options)

    return call


@pytest.fixture
def run(save):
    """`syncline.run` on the crossing and its counts, unless others are given."""
    return _with_inputs(save, syncline.run)


@pytest.fixture
def score(save):
    return _with_inputs(save, syncline.score)


@pytest.fixture
def ingested():
    """Reads a feed and its demand, and no more: by default the crossing and its counts. See `planning.Ingested`."""
    with ExitStack() as stack:

        def read(feed=None, counts=COUNTS, **options):
            return stack.enter_context(closing(Ingested(feed=feed or crossing(), counts=counts, **options)))

        yield read


@pytest.fixture(scope="session")
def derived():
    """Derives a feed once for all tests that give the same arguments, so none may change it. See `planning.Derived`."""
    kept = {}

    def derive_once(feed=None, counts=COUNTS, **options):
        key = repr((feed, counts, sorted(options.items())))
        found = kept.pop(key, None) or Derived(feed=feed or crossing(), counts=counts, **options)
        kept[key] = found
        if len(kept) > MOST_KEPT:
            kept.pop(next(iter(kept))).close()
        return found

    yield derive_once
    for each in kept.values():
        each.close()


@pytest.fixture
def planner(derived):
    """The objective that a job would search, and the first section of each trip."""

    def objective(feed=None, counts=COUNTS, od=None, **options):
        found = derived(feed, None if od else counts, od=od, **options)
        return objective_for(found.problem, found.settings), found.sections

    return objective


@pytest.fixture
def broken(save, derived):
    """The rules that `check` finds broken by another feed, or by shifts of trips, which need no feed written."""

    def check(feed, adjusted, counts=None, **options):
        if "trips.txt" not in adjusted:
            return derived(feed, counts, judged=sorted(adjusted), **options).broken(adjusted)
        faults = syncline.check(save(feed), save(adjusted), counts=counts and save(counts), **options)
        return {fault.rule for fault in faults}

    return check


@pytest.fixture
def cli():
    def invoke(*arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        logging.getLogger("syncline").setLevel(logging.NOTSET)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "cases").is_dir():
        pytest.skip("the real feeds and the referee are not in a folder `shared` beside the checkout")
    return SHARED


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(zipped(crossing())) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched
