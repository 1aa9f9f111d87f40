import importlib
import inspect
import re
import subprocess
import sys

import pytest

import skhff
from skhff.signal.options import OPTIONS


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(skhff, name).__doc__ for name in skhff.__all__)
    assert importlib.import_module("skhff.datasets") is skhff.datasets


def test_the_mathematics_needs_no_outer_layer():
    code = (
        "import sys, skhff; y = skhff.datasets.make_sine_on_decay(sigma=0.1, random_state=0).y; "
        "skhff.hff_test(y, n_simulations=19); skhff.find_bursts(y, n_simulations=19); "
        "print([m for m in ('sklearn', 'cvxpy', 'matplotlib', 'pandas') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("taker", ["hff_test", "find_bursts", "HFFeatureTest", "BurstTest"])
def test_signatures_keep_in_step_with_the_table_of_options(taker):
    lacking = {"hff_test": {"alpha"}, "HFFeatureTest": set()}.get(taker, {"m", "method", "y_err"})
    thing = getattr(skhff, taker)
    defaults = {
        p.name: p.default for p in inspect.signature(thing).parameters.values() if p.name != "y"
    }
    own = {"evidence": False} if isinstance(thing, type) else {}
    assert defaults == own | {
        name: option.default for name, option in OPTIONS.items() if name not in lacking
    }
    assert [
        name for name in defaults if not re.search(rf"\b{name}\b[\w, ]* : ", thing.__doc__)
    ] == []
