import itertools
import logging
from pathlib import Path

import pytest
from browsing import chromium
from feeds import COUNTS, crossing, moved, zipped
from hypothesis import HealthCheck, settings
from servers import serving
from typer.testing import CliRunner

import syncline
from syncline.cli.main import app
from syncline.derive.stage import derive
from syncline.evaluate.choosing import objective_for
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.stage import ingest
from syncline.settings.reading import load_settings
from syncline.store.opening import memory_store

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"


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
def planner(save):
    """The objective that a job would search, and the first section of each trip."""

    def objective(feed=None, counts=COUNTS, od=None, config=None, **flags):
        demand = {"od": save(od)} if od else {"counts": save(counts)}
        chosen = load_settings(config, {"feed": save(feed or crossing()), **demand, **flags})
        with memory_store() as store:
            ingest(store, open_feeds(store, chosen), chosen)
            found = objective_for(derive(store, chosen).problem, chosen)
            return found, dict(store.connection.sql("select trip_id, run from derived.runs").fetchall())

    return objective


@pytest.fixture
def broken(save):
    def check(feed, adjusted, counts=None, **options):
        adjusted = adjusted if "trips.txt" in adjusted else moved(feed, adjusted)
        return {
            fault.rule
            for fault in syncline.check(save(feed), save(adjusted), counts=counts and save(counts), **options)
        }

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
