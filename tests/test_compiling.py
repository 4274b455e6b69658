import numpy as np
from numba import njit

from syncline.basics import compiling
from syncline.optimize.trips import kernel


def test_loops_compile_with_and_without_numbas_private_option(monkeypatch):
    options = [compiling.options()]
    monkeypatch.setattr(compiling, "CPUTargetOptions", object)
    options.append(compiling.options())
    assert ["_nrt" in each for each in options] == [True, False]
    assert [njit(**each)(lambda values: values[0] / values[1])(np.array([1.0, 0.0])) for each in options] == [
        np.inf
    ] * 2


def test_what_is_compiled_ahead_is_what_a_job_calls(run):
    kernel.compile_all()
    run(counts=None, move="trips", config={"search": {"moves_per_run": 5}})
    assert [len(each.signatures) for each in (kernel.rescore, kernel.take_back, kernel.anneal)] == [1, 1, 1]
