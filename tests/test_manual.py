"""Runs the manual's commands and examples, and holds its reference parts against the code."""

import re
import shlex
import tomllib

import duckdb
import httpx
import pytest
from browsing import workbench
from feeds import BEIJING, COUNTS, crossing, rows
from reference import ROOT, example, generated

import syncline
from syncline.settings.reading import load_settings

GUIDES = [ROOT / "README.md", *sorted(ROOT.glob("docs/guides/*.md"))]
PAGES = [*GUIDES, *sorted(ROOT.glob("docs/*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in pages for block in pattern.findall(page.read_text(encoding="utf-8"))]


@pytest.fixture
def desk(save, tmp_path, monkeypatch):
    """The files that the manual speaks of."""
    monkeypatch.chdir(tmp_path)
    save(crossing(), "gtfs.zip")
    save(COUNTS, "counts.csv")
    save("origin,destination,hour,trips\ns,w,9,3000\n", "ridership.csv")
    save("code,stop_id\nw,W\ns,S\n", "codes.csv")
    save(crossing("07:03:00"), "rail.zip")
    save(crossing("07:01:00"), "next.zip")
    save("trip_id,shift_minutes\nB0-0924,1\n", "edits.csv")
    late = (
        f"2030-01-{day},{row['trip_id']},E,400\n"
        for day in (14, 15)
        for row in rows(crossing()["trips.txt"])
        if row["trip_id"][:2] == "A0"
    )
    save("date,trip_id,stop_id,delay\n" + "".join(late), "arrivals.csv")
    save("stop_id,hour,boardings\nW,9,100\nS,9,50\n", "boardings.csv")
    save("stop_id,hour,boardings\nW,9,100\nS,9,50\nrail:S,9,80\n", "regional.csv")


@pytest.mark.slow
def test_every_command_runs_in_order(desk, cli, tmp_path):
    commands = [shlex.split(line) for block in blocks("sh") for line in block.splitlines()]
    assert len(commands) > 20
    for program, *arguments in commands:
        assert program == "syncline"
        if arguments[0] == "open":
            with workbench(tmp_path, *arguments[1:]) as (address, _):
                assert httpx.get(f"{address}state", trust_env=False, timeout=60).json()["name"]
        else:
            assert cli(*arguments).stdout


def test_the_readme_and_the_guides_are_read_in_twenty_minutes():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in GUIDES) <= 20 * 200


def test_the_python_examples_run(desk, capsys):
    exec("".join(blocks("python")), {})
    assert "Château" in capsys.readouterr().out


@pytest.mark.parametrize("text", blocks("toml"))
def test_every_settings_example_loads(save, text):
    assert load_settings(save(text, "example.toml")) != load_settings()


@pytest.mark.parametrize("text", blocks("csv"))
def test_every_counts_example_is_served(score, text):
    figures = score(counts=text)
    assert (figures["passengers"] > 0, figures["unserved"]) == (True, 0)


def test_each_of_the_ten_queries_answers_in_plain_duckdb(tmp_path):
    for step in (60, 30):
        syncline.run(BEIJING / "feed", tmp_path / "out.zip", counts=BEIJING / "modelled_counts.csv", step=step)
    with duckdb.connect(tmp_path / "out.duckdb", read_only=True) as database:
        assert [bool(database.sql(query).fetchall()) for query in blocks("sql")] == [True] * 10


def test_the_reference_pages_are_the_codes():
    for path, text in generated(example()).items():
        assert path.read_text(encoding="utf-8") == text, "if the change is meant, run tests/reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_file_of_the_package_is_in_the_wheel():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    folders, listed = setup["package-dir"], set()
    for package in setup["packages"]:
        folder = ROOT / folders.get(package, "pipeline/" + package.removeprefix("syncline.").replace(".", "/"))
        listed |= {
            path for pattern in ["*.py", *setup["package-data"].get(package, [])] for path in folder.glob(pattern)
        }
    present = {path for folder in folders.values() for path in (ROOT / folder).rglob("*") if path.is_file()}
    assert {path for path in present if "__pycache__" not in path.parts} == listed
