import os
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """The workers already fill the cores, and idle BLAS threads spin."""
    with threadpool_limits(1):
        yield


@pytest.fixture
def rng():
    """A verdict must not hang on the seed. SKHFF_SEED tries another."""
    return np.random.default_rng(int(os.environ.get("SKHFF_SEED", 0)))


@pytest.fixture
def real_data():
    """The folder of public measurements named by SKHFF_DATA, which is not part of the project."""
    folder = Path(os.environ.get("SKHFF_DATA", ""))
    if not (folder / "MANIFEST.json").exists():
        pytest.skip("SKHFF_DATA does not name the folder of real measurements")
    return folder


@pytest.fixture
def wavy(rng):
    """A decay with a tone of period 12.5, and noise."""
    t = np.arange(500)
    return (
        5 * np.exp(-t / 150) + 0.1 * np.sin(2 * np.pi * t / 12.5) + 0.1 * rng.standard_normal(500)
    )
