import logging
import time
from base64 import b64encode
from email.utils import formatdate

import pytest
from feeds import COST_BEFORE, COUNTS
from servers import serving

import syncline

KEY = "s3cret-k3y"


@pytest.fixture
def fetch(server, save):
    return lambda **download: syncline.score(
        server.url, counts=save(COUNTS), config={"download": {"backoff_s": 0, **download}}
    )


def test_passing_failures_are_retried_with_growing_pauses(server, fetch, caplog):
    server.script = [503, "cut", "cut quietly", "/moved.zip"]
    with caplog.at_level(logging.INFO):
        assert fetch(backoff_s=0.01)["cost"] == pytest.approx(COST_BEFORE)
    assert [message.split()[-2] for message in caplog.messages if "trying again" in message] == ["0.01", "0.02", "0.04"]


@pytest.mark.parametrize(
    ("script", "settings", "message", "requests"),
    [
        ([503] * 3, {"retries": 2}, "503 Service Unavailable", 3),
        ([404], {}, "404 Not Found", 1),
        (["page"], {}, "other than a zip", 1),
        (["cut"], {"retries": 0}, "cut off", 1),
        (["stall"], {"retries": 0, "timeout_s": 0.05}, "did not answer in time", 1),
        ([], {"max_mb": 0.001}, "download.max_mb", 1),
        (["/again"] * 20, {}, "redirects more than", 11),
        ([], {"key_env": "NO_SUCH_VARIABLE"}, "NO_SUCH_VARIABLE is not set", 0),
    ],
)
def test_what_never_passes_for_a_feed(server, fetch, script, settings, message, requests):
    server.script = list(script)
    with pytest.raises(syncline.InputError, match=message):
        fetch(**settings)
    assert len(server.requests) == requests


@pytest.mark.parametrize("carrier", [{"key_header": "X-Api-Key"}, {"key_parameter": "api_key"}])
def test_the_key_reaches_the_feeds_server_and_nothing_else(server, save, tmp_path, monkeypatch, caplog, carrier):
    monkeypatch.setenv("FEED_KEY", KEY)
    config = {"download": {"key_env": "FEED_KEY", "retries": 0, **carrier}}
    options = {"counts": save(COUNTS), "report": tmp_path / "report.html", "config": config}
    with serving(server.feed) as other, caplog.at_level(logging.DEBUG):
        server.script = [500, "/nearby.zip", other.url]
        with pytest.raises(syncline.InputError) as failure:
            syncline.run(server.url, tmp_path / "out.zip", **options)
        result = syncline.run(server.url + "?token=in-the-url", tmp_path / "out.zip", **options)
    assert [KEY in str(request) for request in server.requests + other.requests] == [True, True, True, False]
    stored = [
        result.database.query(f"from {table}").to_csv() for table in ("plans", "jobs", "kept.downloads", "kept.inputs")
    ]
    for text in (str(failure.value), caplog.text, options["report"].read_text(encoding="utf-8"), *stored):
        assert KEY not in text
        assert "in-the-url" not in text


@pytest.mark.parametrize("as_date", [False, True])
def test_a_busy_server_says_how_long_to_wait(server, ingested, monkeypatch, as_date):
    monkeypatch.setattr("syncline.gtfs.download.time.sleep", (pauses := []).append)
    server.script = [{"Retry-After": formatdate(time.time() + 200, usegmt=True) if as_date else 200}]
    ingested(server.url)
    assert pauses == [pytest.approx(200, abs=60)]


@pytest.mark.parametrize("password", ["plain-word", "a/slash", "a#hash", "an@at"])
def test_a_password_follows_a_redirect_home_and_is_never_told(server, save, tmp_path, caplog, password):
    server.script = [server.url.replace("gtfs", "new")]
    url = " " + server.url.replace("//", f"//me:{password}@") + "?key=in-the-url"
    with caplog.at_level(logging.DEBUG):
        result = syncline.run(url, tmp_path / "out.zip", counts=save(COUNTS))
    basic = "Basic " + b64encode(f"me:{password}".encode()).decode()
    assert [headers["Authorization"] for _, headers in server.requests] == [basic] * 2
    stored = (result.database.query(f"from {name}").to_csv() for name in ("plans", "jobs", "kept.downloads"))
    for text in (caplog.text, *stored):
        assert password[-4:] + "@" not in text
        assert "in-the-url" not in text


@pytest.mark.parametrize(("name", "value"), [("ALL_PROXY", "gopher://127.0.0.1"), ("SSL_CERT_FILE", "missing.pem")])
def test_an_unusable_environment_is_named(fetch, monkeypatch, name, value):
    monkeypatch.delenv(name.lower(), raising=False)
    monkeypatch.setenv(name, value)
    with pytest.raises(syncline.InputError, match=name):
        fetch()


def test_validators_go_only_to_the_address_that_gave_them(server, save, tmp_path):
    for target in ("/spring.zip", "/spring.zip", "/summer.zip"):
        server.script = [target]
        syncline.run(server.url, tmp_path / "out.zip", counts=save(COUNTS))
    asked = [path.rstrip("?") for path, headers in server.requests if "If-None-Match" in headers]
    assert asked == ["/spring.zip"]


@pytest.mark.parametrize("start", ["htps://", "https:/", "https//", "ftp://", "", "http;//", "https:\\\\"])
@pytest.mark.parametrize("rest", ["example.org/gtfs.zip?key=SECRET", "me:SECRET@example.org/gtfs.zip"])
def test_a_mistyped_address_is_refused_without_its_key(cli, tmp_path, start, rest):
    result = cli("run", start + rest, "--out", tmp_path / "out.zip", status=2)
    assert "web address" in result.output and "SECRET" not in result.output
    assert list(tmp_path.iterdir()) == []
