"""A draft is its steps and its dates, whatever was open before. The routes are driven without a browser."""

import asyncio
import itertools
import re
import shutil
from contextlib import closing, contextmanager
from pathlib import Path

import httpx
import pytest
from feeds import ALL_PAIRS, DATE, moved, rows, starts, untidy, untidy_arrivals, unzipped, zipped
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from syncline.settings.reading import load_settings
from syncline.workbench.app import Workbench

pytestmark = pytest.mark.slow

RELEASE_3 = Path(__file__).parents[1] / "releases" / "3"
ALL_DATES = {"starting": "", "ending": "", "days": "daily"}


class Page:
    """Makes the requests that the page makes."""

    def __init__(self, folder, **options):
        self._workbench = Workbench(load_settings(None, options), folder / "workbench.drafts")
        transport = httpx.ASGITransport(self._workbench.app("secret"))
        self._client = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1/secret/")
        timings = self.get("network")["timings"]
        self.runs = {name: run for each in timings for name, run in zip(each["ids"], each["runs"], strict=True)}

    def close(self):
        self._workbench.stop()

    def get(self, route):
        return asyncio.run(self._client.get(route)).raise_for_status().json()

    def post(self, route, **fields):
        answer = asyncio.run(self._client.post(route, json={"revision": self.get("progress")["revision"], **fields}))
        assert answer.status_code in (200, 422)
        return answer.json()

    def edit(self, action, *trips, **fields):
        return self.post("edit", action=action, runs=[self.runs[trip] for trip in trips], **fields)

    def feed(self):
        answer = self.post("ask", question="download", kind="feed", force=True)
        assert "error" not in answer, answer["error"]
        return asyncio.run(self._client.get(f"downloads/{answer['download']['files'][0]['key']}")).content

    def seen(self):
        state = self.get("state")
        names = ("steps", "changes", "added", "cancelled", "blocks", "locked", "faults", "losses", "calendar")
        return {name: state[name] for name in names} | self.get("operations") | {"effect": self.get("effect")["effect"]}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Opens the untidy feed in a new folder, unless it is given another feed or folder."""
    home = tmp_path_factory.mktemp("untidy")
    (home / "gtfs.zip").write_bytes(zipped(untidy()))
    (home / "od.csv").write_text(ALL_PAIRS)
    (home / "arrivals.csv").write_text(re.sub(r",(\d+)\n", r",-\1\n", untidy_arrivals()))  # Early buses get new times.
    files = {"feed": home / "gtfs.zip", "od": home / "od.csv", "arrivals": home / "arrivals.csv", "dates": DATE}
    numbers = itertools.count()

    @contextmanager
    def opening(folder=None, **options):
        with closing(Page(folder or home / str(next(numbers)), **files | options)) as page:
            yield page

    return opening


@pytest.fixture(scope="module")
def used(opened):
    with opened() as page:
        yield page


@pytest.fixture
def page(used):
    used.edit("new")
    return used


def requests(page):
    """Returns a strategy for each action. They edit a few close trips, a frequency-based one and an added one."""
    known = [page.runs[trip] for trip in ("A0-0900", "A0-0910", "A1-0918", "B0-0904", "B0-0914", "C0")]
    first_added = len(rows(untidy()["trips.txt"])) + 8  # Green has nine departures.
    run = st.sampled_from([*known, first_added])
    runs = st.lists(run, min_size=1, max_size=2, unique=True)
    seconds = st.sampled_from([-120, -60, 60, 180])
    hour = st.sampled_from([8 * 3600, 9 * 3600])

    def request(action, **fields):
        return st.fixed_dictionaries({"action": st.just(action), **fields})

    return (
        request("move", runs=runs, seconds=seconds),
        request("hold", runs=runs, position=st.just(1), seconds=st.just(60)),
        request("running_time", runs=runs, first=st.just(0), last=st.just(2), seconds=st.sampled_from([540, 720])),
        request("add", trip=run, start=st.sampled_from([32700, 33900])),
        request("cancel", runs=runs),
        request("lock", runs=runs),
        request(
            "headway",
            line=st.just("Red"),
            direction=st.sampled_from([0, None]),
            start=hour,
            end=st.just(36000),
            seconds=st.sampled_from([900, 480]),
            first=st.sampled_from([None, 32460]),
        ),
        request("blocks"),
        request("mend"),
        request("running_times", proposals=st.sampled_from([[1], [2], [1, 2]])),
    )


def test_any_way_to_a_draft_gives_the_figures_and_bytes_of_a_fresh_server(opened, used):
    taken = set()

    class Scheduler(RuleBasedStateMachine):
        """It notes each draft's steps, with the dates that the draft had when each was taken."""

        def __init__(self):
            super().__init__()
            self.drafts = {}
            self.number = None

        @property
        def draft(self):
            return self.drafts[self.number]

        @initialize(one_of_each=st.tuples(*requests(used)).flatmap(st.permutations))
        def start(self, one_of_each):
            self.number = used.edit("new")["draft"]
            self.drafts[self.number] = {"done": [], "undone": [], "dates": ALL_DATES}
            self.edit(one_of_each[:5], is_tried_first=False)

        @rule(several=st.lists(st.one_of(requests(used)), min_size=1, max_size=3), is_tried_first=st.booleans())
        def edit(self, several, is_tried_first):
            for request in several:
                if is_tried_first:
                    used.post("preview", **request)
                if "error" not in used.post("edit", **request):
                    taken.add(request["action"])
                    self.draft.update(done=[*self.draft["done"], (self.draft["dates"], request)], undone=[])

        @rule(request=st.one_of(requests(used)))
        def only_try(self, request):
            used.post("preview", **request)

        @rule(action=st.sampled_from(["undo", "redo"]))
        def go_back_or_on(self, action):
            used.edit(action)
            source, target = ("done", "undone") if action == "undo" else ("undone", "done")
            self.draft[target] = self.draft[target] + self.draft[source][-1:]
            self.draft[source] = self.draft[source][:-1]

        @rule(starting=st.sampled_from(["", "2030-03-04"]), days=st.sampled_from(["daily", "mon-thu", "sat"]))
        def set_dates(self, starting, days):
            self.draft["dates"] = {"starting": starting, "ending": "", "days": days}
            assert "error" not in used.edit("dates", **self.draft["dates"])

        @rule(downloads=st.booleans())
        def reload(self, downloads):
            used.get("network")
            used.seen()
            if downloads:
                used.feed()

        @rule(copies=st.booleans())
        def switch(self, copies):
            if copies:
                self.drafts[used.edit("copy")["draft"]] = self.draft | {"undone": []}
            self.number = max(self.drafts) if copies else min(self.drafts)
            used.edit("switch", draft=self.number)

        def teardown(self):
            if not (self.drafts and self.draft["done"]):
                return
            with opened() as fresh:
                for dates, request in self.draft["done"]:
                    fresh.edit("dates", **dates)
                    assert "error" not in fresh.post("edit", **request)
                fresh.edit("dates", **self.draft["dates"])
                assert used.seen() == fresh.seen()
                assert used.feed() == fresh.feed()

    run_state_machine_as_test(Scheduler, settings=settings(max_examples=8, stateful_step_count=10))
    assert taken >= {"move", "hold", "running_time", "add", "cancel", "headway", "blocks", "running_times"}


def test_an_edit_of_several_trips_skips_those_that_it_cannot_apply_to(page):
    state = page.edit("hold", "A0-0900", "A1-0908", "C0", trip=page.runs["A0-0900"], position=2, seconds=60)
    assert "only between its ends" in state["error"]
    state = page.edit("running_time", "A0-0900", "A0-0910", "A1-0908", first=0, last=1, seconds=360)
    assert state["steps"] == ["Allow 6 min from Westend to Château for 2 trips of Red"]
    assert state["changes"] == [[page.runs[trip], 2, 60] for trip in ("A0-0900", "A0-0910")]


def test_a_lock_holds_against_running_times_and_is_named_without_an_id(page):
    page.edit("lock", "A0-0900")
    assert page.edit("move", "A0-0900", seconds=60)["error"] == "The 09:00 of Red to Eastgate: it is locked"
    numbers = [row["proposal"] for row in page.post("ask", question="running_times")["running_times"]["proposals"]]
    changed = {run for run, _, _ in page.edit("running_times", proposals=numbers)["changes"]}
    assert page.runs["A0-0910"] in changed
    assert page.runs["A0-0900"] not in changed


def test_an_answer_is_out_of_date_after_any_step_but_its_own(page):
    wanted = {"at": "Château", "from": "Green", "to": "Blue", "towards": "Süd", "period": "9:08"}
    way = page.post("ask", question="connection", **wanted)["connection"]["proposals"][0]
    assert page.edit("take", sources=[way["source"]])["standing"]["connection"] == {
        "is_current": True,
        "taken": [way["source"]],
    }
    assert "in the draft already" in page.edit("take", sources=[way["source"]])["error"]
    page.edit("undo")
    assert page.edit("move", "B1-1102", seconds=60)["standing"]["connection"] == {"is_current": False, "taken": []}


def test_a_draft_follows_a_corrected_feed_and_lists_what_no_longer_fits(opened, save, tmp_path):
    with opened(tmp_path) as page:
        page.edit("move", "A0-0900", "A0-1000", seconds=60)
        page.post("date", date="2030-01-16")
    corrected = save(moved(untidy(), {"A0-1000": 120}))
    with opened(tmp_path, feed=corrected, dates=None) as page:
        assert page.get("network")["dates"] == ["2030-01-16"]
        (unfit,) = page.get("state")["unfit"]
        assert "10:00" in unfit["words"]
        assert page.edit("drop", step=unfit["step"], edit=unfit["edit"])["unfit"] == []
        assert starts(save(page.feed())) == starts(corrected) | {"A0-0900": 9 * 3600 + 60}


def test_the_draft_of_release_3_opens_with_all_of_its_steps(opened, save, tmp_path):
    shutil.copytree(RELEASE_3 / "workbench.drafts", tmp_path / "workbench.drafts")
    files = {"feed": "gtfs.zip", "od": "ridership.csv", "arrivals": "arrivals.csv"}
    with opened(tmp_path, **{name: RELEASE_3 / file for name, file in files.items()}) as page:
        state = page.get("state")
        assert (state["drafts"][0]["name"], len(state["steps"])) == ("Autumn", 4)
        assert state["locked"] == [page.runs["B0-1201"]]
        assert any("fitted afresh" in warning for warning in state["warnings"])
        calls, pinned = (
            rows(unzipped(each)["stop_times.txt"].decode()) for each in (save(page.feed()), RELEASE_3 / "draft.zip")
        )
        assert [call for call in calls if call["trip_id"][0] == "B"] == [
            call for call in pinned if call["trip_id"][0] == "B"
        ]
        assert {run for run, _, _ in state["changes"]} >= {page.runs["A1-0911"]}
        assert [page.runs["B0-1001"], 0, 60] in page.edit("redo")["changes"]
