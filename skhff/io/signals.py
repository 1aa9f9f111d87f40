"""What the reader gives."""

from dataclasses import dataclass, field

from skhff._base import Floats


@dataclass(frozen=True, eq=False)
class Signals:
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
        Samples a `time_unit`; one over the median step if the time is not `even`.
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
    """

    values: Floats
    names: list[str]
    units: list[str]
    time: Floats
    fs: float
    time_unit: str
    description: str
    skipped: dict[str, str]
    errors: Floats | None = None
    even: bool = True
    layout: str = "a column a signal"
    left_out: dict[str, str] = field(default_factory=dict)
