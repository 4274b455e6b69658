"""What the server lets in, and what it keeps."""

import json
import time

import httpx
import pytest
from browsing import workbench
from feeds import COUNTS, crossing, zipped
from hypothesis import given
from hypothesis import strategies as st

import syncline
from syncline.workbench.editing import EDITS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbench")
    (folder / "gtfs.zip").write_bytes(zipped(crossing()))
    (folder / "counts.csv").write_text(COUNTS)
    (folder / "small.toml").write_text("[download]\nmax_mb = 0.1\n")
    return folder


@pytest.fixture(scope="module")
def client(folder):
    flags = "--counts", "counts.csv", "--db", "night.duckdb", "--config", "small.toml"
    with (
        workbench(folder, "gtfs.zip", *flags) as (address, _),
        httpx.Client(base_url=address, trust_env=False, timeout=60) as opened,
    ):
        yield opened


def post(client, address, **fields):
    return client.post(address, json={"revision": client.get("state").json()["revision"], **fields})


def test_only_its_own_page_gets_in(client):
    own = f"http://127.0.0.1:{client.base_url.port}"
    assert str(client.base_url).startswith(own)
    assert client.get("state", headers={"Origin": own}).status_code == 200
    refused = [
        client.get(f"{own}/"),
        client.get(f"{own}/guessed/state"),
        client.get("state", headers={"Host": "example.org"}),
        client.post("cancel", headers={"Origin": "https://example.org"}),
        client.post("cancel", headers={"Origin": "null"}),
    ]
    assert [each.status_code for each in refused] == [403] * 5


def test_a_request_names_no_path_and_an_upload_has_a_limit(client, folder):
    assert client.get("downloads/..%2Fgtfs.zip").status_code == client.get("downloads/gtfs.zip").status_code == 404
    assert client.put("uploads/other", params={"name": "../../../escaped.zip"}, content=b"x").status_code == 200
    assert [path.parent.name for path in folder.parent.rglob("escaped.zip")] == ["other"]
    for content in (b"x" * 100_001, iter([b"x" * 60_000] * 2)):
        assert "larger than 0.1 MB" in client.put("uploads/other", params={"name": "big.zip"}, content=content).text
    assert client.get("state").json()["uploads"] == {"other": "escaped.zip"}


def test_a_nightly_job_runs_beside_it_and_ignores_its_downloads(client, folder):
    job = {"counts": folder / "counts.csv", "db": folder / "night.duckdb", "config": {"job": {"wait_s": 0}}}
    assert syncline.run(folder / "gtfs.zip", folder / "out.zip", **job).summary["status"] == "written"
    post(client, "edit", action="new")
    assert post(client, "edit", action="move", runs=[10], seconds=300).json()["faults"]
    assert "break rules" in post(client, "ask", question="download", kind="feed").json()["error"]
    assert post(client, "ask", question="download", kind="feed", force=True).status_code == 200
    assert syncline.run(folder / "gtfs.zip", folder / "out.zip", **job).summary["status"] == "unchanged"


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-5, 200) | st.integers() | st.text(max_size=5), st.lists, max_leaves=6
)
NAMES = [
    "runs",
    "seconds",
    "position",
    "trip",
    "first",
    "last",
    "start",
    "end",
    "direction",
    "draft",
    "name",
    "sources",
    "proposals",
    "step",
    "edit",
    "days",
    "starting",
]
ACTIONS = [*sorted(EDITS.keys() - {"new", "copy"}), "other"]


@given(st.sampled_from(ACTIONS), st.fixed_dictionaries({}, optional=dict.fromkeys(NAMES, VALUES)))
def test_any_request_is_done_or_refused_whole(client, action, fields):
    before = client.get("state").json()
    answer = client.post("edit", json={"revision": before["revision"], "action": action, **fields})
    assert answer.status_code in (200, 422)
    assert answer.status_code == 200 or client.get("state").json() == before


def test_a_damaged_draft_is_left_alone_and_a_signal_stops_it(save, tmp_path):
    arguments = save(crossing()), "--counts", save(COUNTS)
    with workbench(tmp_path, *arguments) as (_, process):
        time.sleep(0.5)
        process.terminate()
        assert process.wait() == 0
    (path,) = tmp_path.glob("workbench.drafts/*/1.json")
    assert json.loads(path.read_text())["format"] == 2
    path.write_text("{")
    with workbench(tmp_path, *arguments) as (address, _):
        assert httpx.get(f"{address}state", trust_env=False).json()["draft"] == 2
    assert path.read_text() == "{"
