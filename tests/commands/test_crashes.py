"""Real processes that are killed, interrupted, starved of disk, or kept waiting."""

import copy
import shutil
import signal
import subprocess
import sys
import time

import duckdb
import pytest
from feeds import BEIJING, COUNTS, crossing, zipped

import syncline
from syncline.store.schema import PLAN_TABLES

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="these tests use POSIX signals and limits"),
]
KILLS = 50


class Site:
    """A folder in which last night's plan is published, and tonight's job would publish another."""

    def __init__(self, folder):
        self.folder, self.template = folder / "site", folder / "template"
        self.out, self.db = self.folder / "feed.zip", self.folder / "feed.duckdb"
        self.counts = folder / "counts.csv"
        self.counts.write_text(COUNTS)
        self.feed = folder / "input.zip"
        self.feed.write_bytes(zipped(crossing()))
        syncline.run(self.feed, self.out, counts=self.counts)
        self.feed.write_bytes(zipped(crossing(last="13:00:00")))
        self.old = self.out.read_bytes()
        shutil.copytree(self.folder, self.template)
        started = time.monotonic()
        assert self.start().wait() == 0
        self.seconds, self.new = time.monotonic() - started, self.out.read_bytes()
        self.sizes = self.rows_by_plan()

    def reset(self):
        shutil.rmtree(self.folder)
        shutil.copytree(self.template, self.folder)

    def start(self, *flags, **options):
        command = [
            sys.executable,
            "-m",
            "syncline",
            "run",
            self.feed,
            "--counts",
            self.counts,
            "--out",
            self.out,
            *flags,
        ]
        return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options)

    def rows_by_plan(self):
        counts = " union all ".join(
            f"select plan_id, '{table}', count(*) from {table} group by all" for table in PLAN_TABLES
        )
        with duckdb.connect(self.db, read_only=True) as database:
            return set(database.sql(counts).fetchall())

    def assert_nothing_is_lost(self):
        assert self.out.read_bytes() in (self.old, self.new)
        assert self.rows_by_plan() in (self.sizes, {size for size in self.sizes if size[0] == 1})
        syncline.run(self.feed, self.out, counts=self.counts)
        assert self.out.read_bytes() == self.new
        assert sorted(path.name for path in self.folder.iterdir()) == ["feed.duckdb", "feed.zip"]


@pytest.fixture(scope="module")
def prepared_site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("crashes"))


@pytest.fixture
def site(prepared_site):
    prepared_site.reset()
    return copy.copy(prepared_site)


def test_kills_spread_over_a_job_lose_nothing(site):
    interrupted = 0
    for kill in range(KILLS):
        site.reset()
        with site.start() as job:
            time.sleep(site.seconds * (kill + 1) / KILLS)
            job.kill()
        site.assert_nothing_is_lost()
        interrupted += "interrupted" in set(syncline.Database(site.db).history().status)
    assert interrupted >= 5


@pytest.mark.parametrize("call", ["os.replace", "os.link"])
def test_death_just_before_a_rename(site, call):
    """The first moment falls between storing the plan and publishing it; the second, while a database is created."""
    if call == "os.link":
        site.db.unlink()
    dying = (
        f"import os, sys, syncline; {call} = lambda *paths: os._exit(9); syncline.run(sys.argv[1],"
        " sys.argv[2], counts=sys.argv[3])"
    )
    assert subprocess.run([sys.executable, "-c", dying, site.feed, site.out, site.counts]).returncode == 9
    assert site.out.read_bytes() == site.old
    assert syncline.run(site.feed, site.out, counts=site.counts).summary["plan_id"] == (
        2 if call == "os.replace" else 1
    )
    assert sorted(path.name for path in site.folder.iterdir()) == ["feed.duckdb", "feed.zip"]


@pytest.mark.parametrize("most_bytes", [100, 3000, 12_000, 40_000, 1_000_000])
def test_writes_that_fail_lose_nothing(site, most_bytes):
    import resource

    job = site.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)))
    errors = job.communicate()[1]
    assert "Traceback" not in errors
    assert (job.returncode, site.out.read_bytes()) in ((1, site.old), (0, site.new))
    assert job.returncode or most_bytes > 12_000
    site.assert_nothing_is_lost()


def test_a_full_disk_loses_nothing(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if (
        not shutil.which("mount")
        or subprocess.run(["mount", "-t", "tmpfs", "-o", "size=80m", "tmpfs", disk], capture_output=True).returncode
    ):
        pytest.skip("a small disk cannot be mounted here")
    try:
        site, statuses = Site(disk), set()
        for free_bytes in (0, 8192, 30_000, 60_000, 200_000, 1_000_000, 3_000_000):
            site.reset()
            (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - free_bytes))
            job = site.start()
            assert "Traceback" not in job.communicate()[1]
            assert (job.returncode, site.out.read_bytes()) in ((1, site.old), (0, site.new))
            statuses.add(job.returncode)
            (disk / "ballast").unlink()
            site.assert_nothing_is_lost()
        assert 1 in statuses
    finally:
        subprocess.run(["umount", disk], check=True)


def test_a_second_job_waits_and_then_exits_3(site, save):
    with duckdb.connect(site.db, read_only=True):
        job = site.start("--config", save("[job]\nwait_s = 0.3\n", "job.toml"))
        assert "still in use by another process after 0.3 s" in job.communicate()[1]
        assert job.returncode == 3
        patient = site.start()
        assert "waiting up to 10 s" in patient.stderr.readline()
    patient.communicate()
    assert patient.returncode == 0


def test_ctrl_c_ends_the_search_and_leaves_the_output(site):
    sizes = site.rows_by_plan()
    site.feed, site.counts = BEIJING / "feed", BEIJING / "modelled_counts.csv"
    job = site.start(
        "--move", "trips", "--seconds", "600", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    assert any("Searching" in line for line in job.stderr)
    job.send_signal(signal.SIGINT)
    assert "Traceback" not in job.communicate(timeout=120)[1]
    assert (job.returncode, site.out.read_bytes(), site.rows_by_plan()) == (130, site.old, sizes)
    assert sorted(path.name for path in site.folder.iterdir()) == ["feed.duckdb", "feed.zip"]


@pytest.mark.parametrize("share", [0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8])
def test_sigterm_at_any_moment_is_quiet_and_its_status_is_true(site, share):
    job = site.start("--report", report := site.folder / "report.html")
    job.stderr.readline()
    time.sleep(share * site.seconds)
    job.terminate()
    assert "Traceback" not in job.communicate()[1]
    assert (job.returncode, site.out.read_bytes(), report.exists()) in ((130, site.old, False), (0, site.new, True))
