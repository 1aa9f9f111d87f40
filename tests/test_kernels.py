"""A kernel's stand-in must give its very bits, or a first answer would differ from the next."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

import skhff
from skhff._kernels import LateKernel, kernel


def test_a_kernel_compiles_where_no_cache_can_be_written():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # without a file, numba finds no folder either
    compiled = kernel(scope["double"])
    assert (compiled(4), compiled.signatures) == (8, [(numba.int64,)])


def test_a_kernel_is_compiled_once_its_stand_in_has_cost_as_much(monkeypatch):
    monkeypatch.setattr(LateKernel, "waiting", True)
    scope = {}
    exec("def double(x): return 2 * x", scope)
    late = LateKernel(scope["double"], lambda x: 0.6, lambda x: "stood in")
    assert [late(4) for _ in range(4)] == ["stood in", "stood in", 8, 8]


def test_the_stand_ins_give_the_same_bits(rng, monkeypatch):
    compared = set()

    def both(late, *arguments):
        copies = [np.copy(x) if isinstance(x, np.ndarray) else x for x in arguments]
        theirs, ours = late.stand_in(*copies), late.compiled(*arguments)
        if late.compiled.__name__ == "write_filter":  # the rest is only room to work in
            copies[-2:] = copies[-2][:-1], None
            arguments = [*arguments[:-2], arguments[-2][:-1], None]
        np.testing.assert_equal([theirs, *copies], [ours, *arguments])
        compared.add(late)
        return ours

    monkeypatch.setattr(LateKernel, "__call__", both)
    t = np.arange(200)
    y = 5 * np.sin(t / 4 + 2 * np.sin(t / 40)) ** 3 + rng.standard_normal(200).cumsum() / 3
    y[[7, 90]] = np.nan
    skhff.hff_test(y, n_simulations=99, missing="interpolate")
    skhff.hff_test(rng.standard_normal(500), n_simulations=99, m=4)
    skhff.hff_test(rng.standard_normal(40), n_simulations=19, time=rng.random(40))
    assert len(compared) == 8


@pytest.mark.parametrize("n", [48, 1000])
def test_a_first_answer_compiles_nothing(tmp_path, n):
    code = f"import skhff, numpy; skhff.hff_test(numpy.random.default_rng(0).random({n}))"
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], env=cold, check=True)
    assert not list(tmp_path.rglob("*.nbi"))
