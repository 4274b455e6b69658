"""Runs the manual's commands and examples, and holds its reference parts against the code."""

import re
import shlex
import tomllib

import duckdb
import httpx
import pytest
from browsing import workbench
from feeds import BEIJING
from manual_results import CHECKS, checks_of, files
from reference import ROOT, example, generated

import syncline
from syncline.settings.reading import load_settings

GUIDES = [ROOT / "README.md", *sorted(ROOT.glob("docs/guides/*.md"))]
PAGES = [*GUIDES, *sorted(ROOT.glob("docs/*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in pages for block in pattern.findall(page.read_text(encoding="utf-8"))]


def commands():
    return [line for block in blocks("sh") for line in block.splitlines()]


@pytest.fixture
def desk(save, tmp_path, monkeypatch):
    """The files that the manual speaks of."""
    monkeypatch.chdir(tmp_path)
    for name, content in files().items():
        save(content, name)
    save(blocks("csv", [ROOT / "docs/guides/service-change.md"])[0], "changes.csv")


def test_every_command_has_one_check_and_every_check_a_command():
    assert [command for command in commands() if len(checks_of(command)) != 1] == []
    assert {checks_of(command)[0] for command in commands()} == set(CHECKS.values())


@pytest.mark.slow
def test_every_command_gives_its_result_in_order(desk, cli, tmp_path):
    for command in commands():
        _, *arguments = shlex.split(command)
        if arguments[0] == "open":
            with workbench(tmp_path, *arguments[1:]) as (address, _):
                said = httpx.get(f"{address}network", trust_env=False, timeout=60).text
        else:
            said = cli(*arguments).stdout
        checks_of(command)[0](said)


def words(pages):
    return sum(len(page.read_text(encoding="utf-8").split()) for page in pages)


def test_the_readme_and_the_guides_are_read_in_twenty_minutes():
    assert words(GUIDES) <= 20 * 200


def test_the_manual_stays_short():
    assert words(PAGES) <= 19_000


def test_the_python_examples_run(desk, capsys):
    exec("".join(blocks("python")), {})
    assert "Château" in capsys.readouterr().out


@pytest.mark.parametrize("text", blocks("toml"))
def test_every_settings_example_loads(save, text):
    assert load_settings(save(text, "example.toml")) != load_settings()


@pytest.mark.parametrize("text", blocks("csv", [ROOT / "docs/inputs.md"]))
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
    for_checks = {ROOT / "pipeline/report/views" / name for name in ("package.json", "tsconfig.json", "payloads.d.ts")}
    assert {path for path in present - for_checks if "__pycache__" not in path.parts} == listed
