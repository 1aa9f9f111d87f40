"""Programs written against a release, and what they stored, keep working."""

import json
import pickle
from pathlib import Path

import matplotlib.figure
import numpy as np
import pytest
from released import record
from sklearn.base import clone

import skhff

RELEASES = sorted(path.parent for path in Path(record.__file__).parent.glob("*/interface.json"))
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    interface = json.loads((request.param / "interface.json").read_text())
    return interface | {"stored": pickle.loads((request.param / "stored.pickle").read_bytes())}


def test_a_release_is_recorded():
    assert {"a649f1a", "c9f6701", "c3b1d75"} <= {folder.name for folder in RELEASES}


def test_every_call_still_binds(release):
    now = record.signatures()
    assert release["signatures"].keys() <= now.keys()
    for name, old in release["signatures"].items():
        if old is None:
            continue
        new = now[name]
        positional = [p for p, kind in old.items() if kind.startswith("POSITIONAL")]
        assert list(new)[: len(positional)] == positional, name
        assert all(new[p].split()[0] == kind.split()[0] for p, kind in old.items()), name
        required = [p for p, kind in new.items() if kind.endswith("required")]
        assert all(old.get(p, "").endswith("required") for p in required), name


def test_every_public_class_can_be_inspected():
    classes = [thing for name in skhff.__all__ if isinstance(thing := getattr(skhff, name), type)]
    members = [(cls, name) for cls in classes for name in dir(cls) if not name.startswith("_")]
    assert members and [member for member in members if not hasattr(*member)] == []


def test_flags_and_output_fields_remain(release):
    flags, outputs = record.flags(), record.outputs()
    for command, old in release["flags"].items():
        assert set(old) <= set(flags[command])
    for name, old in release["outputs"].items():
        assert set(old) <= set(outputs[name])
        if not name.endswith("json"):
            assert outputs[name][: len(old)] == old


def test_pickles_open_whole(release):
    for name, thing in release["stored"].items():
        for copy in (thing, pickle.loads(pickle.dumps(thing))):
            now = record.contents(copy)
            for field, value in release["contents"][name].items():
                np.testing.assert_allclose(now[field], value, rtol=1e-9, err_msg=name + field)


def test_pickles_go_on_working(release):
    for thing in release["stored"].values():
        assert type(thing).__name__ in repr(thing)
        if hasattr(thing, "fit"):
            fresh = clone(thing).fit(record.ROWS)
            np.testing.assert_array_equal(
                thing.transform(record.UNSEEN)[:, -1], fresh.transform(record.UNSEEN)[:, -1]
            )
            assert thing.predict(record.ROWS).tolist() == [1, 0]
        else:
            assert len(thing.plot(figure=matplotlib.figure.Figure()).axes) >= 3


def test_a_stored_fit_knows_its_rows_to_the_last_digit_but_one(release):
    fits = [thing for thing in release["stored"].values() if hasattr(thing, "D_")]
    assert fits
    for fit in fits:
        assert fit.transform(np.nextafter(record.ROWS, 0))[:, 1].tolist() == fit.D_.tolist()
        assert fit.transform(record.ROWS * 1.001)[0, 1] != fit.D_[0]


def test_the_published_method_gives_the_released_numbers(release):
    now = record.contents(skhff.hff_test(record.ROWS[0], method="paper", **record.QUICK))
    for field, value in release["contents"]["paper"].items():
        np.testing.assert_allclose(now[field], value, rtol=1e-6, err_msg=field)
