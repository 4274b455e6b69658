"""What standard error gets on a terminal, and in a pipe."""

import io
import re
import sys

import pytest

from syncline.basics.log import log
from syncline.cli.logs import LogFormat, reporting

STAMP = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d"


@pytest.fixture
def shown(monkeypatch):
    """Logs a warning and a step that is half done, and returns what was written."""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")

    def show(is_terminal, *arguments, **options):
        screen = io.StringIO()
        screen.isatty = lambda: is_terminal
        monkeypatch.setattr(sys, "stderr", screen)
        with reporting(*arguments, **options):
            log.warning("stop [red]Mill\x1b[2J is closed")
            log.info("Searching [bold]: 50%", extra={"share": 0.5})
        return screen.getvalue()

    level = log.level
    yield show
    log.setLevel(level)


def test_a_terminal_gets_a_line_of_progress_that_is_wiped_and_keeps_its_warnings(shown):
    text = shown(True)
    assert not re.search(STAMP, text)
    assert "stop [red]Mill [2J is closed" in text
    assert "Searching [bold]: 50%" in text
    assert text.endswith("\x1b[2K")  # Erases the line.


def test_a_server_on_a_terminal_shows_only_warnings(shown):
    text = shown(True, shows_progress=False)
    assert re.sub(r"\x1b\[\d*m", "", text) == "warning: stop [red]Mill [2J is closed\n"


@pytest.mark.parametrize(("is_terminal", "form"), [(False, LogFormat.AUTO), (True, LogFormat.PLAIN)])
def test_a_pipe_gets_timed_lines_and_so_does_whoever_asks(shown, is_terminal, form):
    lines = shown(is_terminal, form).splitlines()
    assert [re.sub(rf"^{STAMP}\S+ ", "TIME ", line) for line in lines] == [
        "TIME warning: stop [red]Mill [2J is closed",
        "TIME info: Searching [bold]: 50%",
    ]
