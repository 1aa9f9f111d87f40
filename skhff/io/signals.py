"""What the reader gives."""

from dataclasses import dataclass, field
from datetime import datetime

from skhff._base import Floats
from skhff._stored import Stored, public
from skhff.signal.checks import warn_assumption


@public
@dataclass(frozen=True, eq=False)
class Signals(Stored):
    """The signals of one file.

    Attributes
    ----------
    values : ndarray of shape (n_signals, n_times)
        One signal a row; NaN in the gaps, and where it is shorter than another.
    names, units : list of str
        Of each signal; a unit is empty where the file gives none.
    time : ndarray of shape (n_times,) or (n_signals, n_times)
        In `time_unit`; a row a signal where they share no clock. Dates count from the first.
    fs : float
        Samples a `time_unit`. If the time is not `even`, it is one over the median step, and
        reading it gives a warning: a test at that rate would be wrong.
    time_unit : str
        "sample" without a time column; empty where the file gives none.
    description : str
        How the file was read, and what was left out.
    skipped : dict
        With ``errors="skip"``, why each unreadable column was left out.
    errors : ndarray of the shape of `values`, or None
        From columns of error bars; NaN for a signal that has none.
    even : bool
        Whether `fs` describes the time. If not, pass `time` to the test.
    layout : str
        How the signals are arranged in the file.
    left_out : dict
        Why each column that is no signal was left out.
    labels : dict
        What else the file says of the signals, such as a long table's column of treatments or a
        header's row of them: for each such name, a label a signal.
    origin : datetime or None
        The date at which `time` is 0, if the file has dates.
    """

    values: Floats
    names: list[str]
    units: list[str]
    time: Floats
    fs: float = field(repr=False)
    time_unit: str
    description: str
    skipped: dict[str, str]
    errors: Floats | None = None
    even: bool = True
    layout: str = "a column a signal"
    left_out: dict[str, str] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    origin: datetime | None = None

    @property
    def step(self) -> float:
        """The usual time from one sample to the next: the median if the time is not `even`."""
        return float(f"{1 / vars(self)['fs']:.11g}")


class _Rate:
    """A field that warns when it is read of signals that it does not describe."""

    def __set__(self, signals: Signals, value: float) -> None:
        vars(signals)["fs"] = value

    def __get__(self, signals: Signals | None, owner: type) -> "float | _Rate":
        if signals is None:
            return self
        if not signals.even:
            warn_assumption(
                "The time of these signals is uneven, so fs does not describe it. Pass "
                "time=signals.time to the test, or read the file with resample=True."
            )
        return float(vars(signals)["fs"])


setattr(Signals, "fs", _Rate())  # noqa: B010 (set earlier, it would be the field's default)
