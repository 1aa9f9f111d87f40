"""Every object that a release stored gives what it gave, and results are plain values."""

import copy
import dataclasses
import json
import pickle
import pickletools
from pathlib import Path

import matplotlib.figure
import numpy as np
import pytest
from released import objects

import skhff
from skhff import _stored

RELEASES = sorted(path.parent for path in Path(objects.__file__).parent.glob("*/objects.pickle"))
pytestmark = [
    pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning"),
    pytest.mark.filterwarnings("ignore::skhff.AssumptionWarning"),
]


def opened(folder):
    return pickle.loads((folder / "objects.pickle").read_bytes())


@pytest.fixture(scope="module")
def todays():
    return objects.make()


def differences(now, then):
    def differ(a, b):
        if np.asarray(b).dtype.kind in "biuf" and np.shape(a) == np.shape(b) and a is not None:
            return not np.allclose(a, b, rtol=1e-6, atol=1e-12, equal_nan=True)
        return a != b

    return {k: (now.get(k), v) for k, v in then.items() if k not in now or differ(now[k], v)}


def is_sought_anew(key, now, then):
    """c3b1d75 stored no further rhythms, but sought them when asked, so today's model fits them."""
    if not (".rhythms.1." in key or ".to_frame." in key):
        return False
    # Each model has its own errors, and a steady rhythm's damping is all error.
    if any(word in key for word in ("period", "frequency", "amplitude", "cycles", "baseline")):
        return np.allclose(
            now, then, rtol=0.01 + 0.1 * ("_low" in key or "_high" in key), equal_nan=True
        )
    return np.shape(now) == np.shape(then)


def named_classes(thing):
    """The modules of ours that its pickle names."""
    found = (
        arg for op, arg, _ in pickletools.genops(pickle.dumps(thing, 2)) if op.name == "GLOBAL"
    )
    return {name for name in found if name.startswith("skhff")}


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_object_gives_what_it_gave(folder):
    given = json.loads((folder / "uses.json").read_text())
    for name, thing in opened(folder).items():
        for each in thing, pickle.loads(pickle.dumps(thing)):
            changed = differences(objects.uses(each), given[name])
            assert all(is_sought_anew(key, *pair) for key, pair in changed.items()), (name, changed)


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_object_can_be_shown_replaced_and_stored_under_public_names(folder):
    for name, thing in opened(folder).items():
        assert repr(thing)
        assert all(
            each.startswith("skhff ") for each in named_classes(thing) if name != "synthetic"
        )
        if dataclasses.is_dataclass(thing):
            assert not differences(objects.uses(dataclasses.replace(thing)), objects.uses(thing))
        for words in ("summary", "methods"):
            assert not hasattr(thing, words) or getattr(thing, words)().endswith(".")
        if hasattr(thing, "plot"):
            assert thing.plot(figure=matplotlib.figure.Figure()).axes


def test_copies_keep_all_of_an_object(todays):
    for name, thing in todays.items():
        copies = [copy.copy(thing), copy.deepcopy(thing), pickle.loads(pickle.dumps(thing))]
        copies += [dataclasses.replace(thing)] if dataclasses.is_dataclass(thing) else []
        whole = objects.uses(thing)
        assert not any(differences(objects.uses(each), whole) for each in copies), name


def test_a_pickle_names_only_public_classes(todays):
    names = {name for thing in todays.values() for name in named_classes(thing)}
    public = {f"skhff {name}" for name in skhff.__all__} | {"skhff.datasets Synthetic"}
    assert len(names) > 15 and names <= public


def test_a_stored_result_needs_no_detector_for_its_rhythms(monkeypatch):
    stored = pickle.dumps(skhff.hff_test(objects.TWO_RHYTHMS, **objects.QUICK))
    monkeypatch.delattr("skhff.procedures.further.examine_within")
    assert len(pickle.loads(stored).rhythms) == 2


def test_an_old_result_is_not_judged_by_the_null_of_other_weights():
    """Its null is made so high here that no further rhythm could pass it."""
    result = opened(next(folder for folder in RELEASES if folder.name == "c3b1d75"))["result"]
    vars(result).update(weights_version="retired", null=skhff.NullSample(np.full(99, 1e9), False))
    assert len(result.rhythms) == 2


@pytest.mark.parametrize("name", ["result", "test", "signals"])
def test_a_later_state_is_refused_with_its_remedy(todays, monkeypatch, name):
    stored = pickle.dumps(todays[name])
    monkeypatch.setattr(_stored, "STATE_VERSION", 0)
    with pytest.raises(ValueError, match="later release.*Upgrade"):
        pickle.loads(stored)
