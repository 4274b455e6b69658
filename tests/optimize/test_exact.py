"""toulbar2 shares the process, and must leave it as it was."""

import os
import signal
import subprocess
import time

import numpy as np
import pytest

from syncline.optimize.lines.exact import _search

pytoulbar2 = pytest.importorskip("pytoulbar2")


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A process that was started in the background ignores it."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


def random_network(lines):
    network, random = pytoulbar2.CFN(10**9), np.random.default_rng(0)
    for line in range(lines):
        network.AddVariable(f"line{line}", range(10))
        for other in range(line):
            network.AddFunction([line, other], random.integers(100, size=100).tolist())
    return network


def test_a_finished_search_leaves_no_timer_and_gives_ctrl_c_back():
    found, is_complete = _search(random_network(3), 0, 60)
    assert found
    assert is_complete
    assert signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
        time.sleep(5)


def test_ctrl_c_during_the_search_ends_the_job():
    network = random_network(40)
    with subprocess.Popen(["sh", "-c", f"sleep 1; kill -INT {os.getpid()}"]), pytest.raises(KeyboardInterrupt):
        _search(network, 0, 60)


@pytest.mark.parametrize(("listed", "seconds"), [(0, 1), (5, 60)])
def test_a_search_that_meets_its_own_limit_ends_quietly(listed, seconds, capfd):
    found, is_complete = _search(random_network(40), listed, seconds)
    assert found
    assert not is_complete
    assert capfd.readouterr() == ("", "")
