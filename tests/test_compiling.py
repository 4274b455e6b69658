import numpy as np
from numba import njit

from syncline.basics import compiling


def test_loops_compile_with_and_without_numbas_private_option(monkeypatch):
    options = [compiling.options()]
    monkeypatch.setattr(compiling, "CPUTargetOptions", object)
    options.append(compiling.options())
    assert ["_nrt" in each for each in options] == [True, False]
    assert [njit(**each)(lambda values: values[0] / values[1])(np.array([1.0, 0.0])) for each in options] == [
        np.inf
    ] * 2
