"""What a comparison of groups returns."""

from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from skhff._base import Floats, Ints
from skhff._stored import Stored, public
from skhff._version import __version__
from skhff.results import phrases
from skhff.results.hff import HFFResult
from skhff.results.measures import ALPHA, Measures
from skhff.results.rescaling import rescaled
from skhff.signal.checks import check_alpha

QUANTITIES = ("rhythmic", "period", "amplitude", "peak_time", "damping", "cycles")
CHANGES = ("phase_shift", "period_change", "amplitude_change")
_IN_TIME = ("period", "peak_time", "phase_shift", "period_change", "period_before", "period_after")
_WORDS = {
    "baseline": ("a lower baseline", "a higher baseline"),
    "relative_amplitude": ("a lower relative amplitude", "a higher relative amplitude"),
    "phase_shift": ("a phase advance at the event", "a phase delay at the event"),
    "period_change": (
        "a period that shortened at the event",
        "a period that lengthened at the event",
    ),
    "amplitude_change": (
        "an amplitude that fell at the event",
        "an amplitude that rose at the event",
    ),
    "synchrony": ("less synchrony", "more synchrony"),
    "rhythmic": ("a smaller share of rhythmic signals", "a larger share of rhythmic signals"),
    "period": ("a shorter period", "a longer period"),
    "amplitude": ("a lower amplitude", "a higher amplitude"),
    "peak_time": ("an earlier first peak", "a later first peak"),
    "damping": ("less damping", "more damping"),
    "cycles": ("fewer cycles", "more cycles"),
}
# For each kind of term: if something was found, if nothing was, and if nothing was tested.
_SENTENCES = {
    "group": (
        "Compared with {reference}, {group} had {found}.",
        "{group} did not differ significantly from {reference}.",
        "{group} could not be compared with {reference}.",
    ),
    "alone": (
        "The signals had {found}.",
        "No significant change at the event was found.",
        "The change at the event could not be tested.",
    ),
    "dose": (
        "From the lowest dose to the highest, {group} gave {found}.",
        "No significant trend with the dose of {group} was found.",
        "The doses of {group} could not be tested.",
    ),
    "factor": (
        "Averaged over the other factor, {group} ({term}) gave {found} than {reference}.",
        "Averaged over the other factor, {group} did not differ significantly from {reference}.",
        "{group} could not be compared with {reference}.",
    ),
    "interaction": (
        "The factors interacted ({term}): {group} had {found} than their two effects add up to.",
        "No significant interaction ({term}) was found for {group}.",
        "The interaction ({term}) could not be tested for {group}.",
    ),
}


@public
@dataclass(frozen=True)
class Difference(Stored):
    """A group less the reference, with its 95% interval and a p-value adjusted over the table.

    `term` is "group", "dose", a factor's name, or two names with a colon for their interaction.
    """

    group: Any
    reference: Any
    quantity: str
    difference: float
    low: float
    high: float
    pvalue: float
    term: str = "group"

    def in_words(self, unit: str, time_unit: str) -> tuple[str, str]:
        """The difference with its unit, and its interval."""
        value, interval = phrases.with_interval(self.difference, self.low, self.high)
        return f"{value} {unit_of(self.quantity, unit, time_unit)}".strip(), interval


def unit_of(quantity: str, unit: str, time_unit: str) -> str:
    units = dict.fromkeys(_IN_TIME, time_unit) | dict.fromkeys(
        ("amplitude", "amplitude_change", "baseline"), unit
    )
    return (units | {"damping": time_unit and f"/{time_unit}"}).get(quantity, "")


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Stored):
    """The outcome of :func:`compare_groups`.

    Attributes
    ----------
    differences : tuple
        The rows of `to_frame`. What cannot be compared has no row, and a note instead.
    groups : tuple
        The labels, in order of appearance.
    reference : label
        The group that the others are compared with.
    notes : tuple of str
        What was left out or not compared, and why.
    results : tuple of HFFResult
        Of each signal that was tested; `names` has their rows, and `members` their groups' places.
    origin : float
        The first time of any signal. Peak times are compared in the cycle that begins there.
    design : str
        The design that was assumed, with the true number of replicates.
    subjects : tuple, or None
        Of each signal.
    doses : ndarray, or None
        Of each signal, in `dose_unit`.
    events : ndarray of shape (n_signals, 2), or None
        When each signal's event started, and when it stopped.
    responses : dict
        For each group and quantity, the shape that fitted its doses best: at each signal, the
        share of the whole change.
    """

    differences: tuple[Difference, ...]
    groups: tuple[Any, ...]
    reference: Any
    notes: tuple[str, ...]
    results: tuple[HFFResult, ...]
    names: tuple[Any, ...]
    members: Ints
    measures: Measures
    origin: float
    blocked: bool
    known_period: float | None
    time_unit: str
    design: str = ""
    adjustment: str = "Holm's method"
    quantities: tuple[str, ...] = QUANTITIES
    questions: tuple[tuple[str, Any, Any], ...] = ()  # each one's term, group and reference
    subjects: tuple[Any, ...] | None = None
    doses: Floats | None = None
    dose_unit: str = ""
    events: Floats | None = None
    responses: dict[tuple[Any, str], Floats] = field(default_factory=dict)

    def to_frame(self) -> Any:
        """A DataFrame of group, reference, quantity, difference, low, high, pvalue and term."""
        import pandas as pd

        columns = [each.name for each in fields(Difference)]
        return pd.DataFrame(map(asdict, self.differences), columns=columns)

    def signals(self) -> Any:
        """A pandas DataFrame of what was compared: a row a signal, NaN where it has no value."""
        import pandas as pd

        columns: dict[str, Any] = {"group": [self.groups[k] for k in self.members]}
        columns["pvalue"] = [result.pvalue for result in self.results]
        columns |= {name: getattr(self.measures, name) for name in QUANTITIES}
        shown = (
            (*self.quantities, *self.measures.more) if self.events is not None else self.quantities
        )
        columns |= {name: values for name, values in self.measures.more.items() if name in shown}
        design: dict[str, Any] = {"subject": self.subjects, "dose": self.doses}
        columns |= {name: list(values) for name, values in design.items() if values is not None}
        return pd.DataFrame(columns, index=pd.Index(self.names, name="name", tupleize_cols=False))

    def describe(self) -> Any:
        """A pandas DataFrame with a row a group: how many have its rhythm, and their means."""
        by_group = self.signals().groupby("group", sort=False)
        table = by_group.agg(signals=("pvalue", "size"), rhythmic=("rhythmic", "sum"))
        table["with_period"] = by_group["period"].count()
        return table.join(by_group[["period", "amplitude", "damping", "cycles"]].mean())

    def summary(self, *, alpha: float = 0.05, unit: str = "", time_unit: str | None = None) -> str:
        """The findings at level `alpha`, as sentences for a paper."""
        alpha, time_unit = check_alpha(alpha), self.time_unit if time_unit is None else time_unit
        counts = [
            f"{self.measures.rhythmic[own].sum()} of {own.sum()} in {label}"
            for k, label in enumerate(self.groups)
            for own in [self.members == k]
        ]
        sentences = [
            f"The signals with a significant rhythm were {', '.join(counts)}.",
            self.design,
        ]
        plain = [
            ("group", label, self.reference) for label in self.groups if label != self.reference
        ]
        for term, label, reference in self.questions or plain:
            rows = [row for row in self.differences if (row.term, row.group) == (term, label)]
            found = [
                "{} (difference {}, 95% CI {}, adjusted p = {:.2g})".format(
                    _WORDS[row.quantity][row.difference > 0],
                    *row.in_words(unit, time_unit),
                    row.pvalue,
                )
                for row in rows
                if row.pvalue <= alpha
            ]
            kind = term if term in _SENTENCES else "interaction" if ":" in term else "factor"
            kind = "alone" if term == "group" and len(self.groups) == 1 else kind
            sentence = _SENTENCES[kind][0 if found else 1 if rows else 2]
            if term == "group" and self.doses is not None:
                label = f"{label}, with its doses pooled,"
            named = {"group": label, "reference": reference, "term": term}
            sentences.append(sentence.format(found=" and ".join(found), **named))
        return " ".join(filter(None, sentences))

    def methods(self) -> str:
        """A paragraph for a paper."""
        first = max(self.results, key=lambda result: result.n_simulations)
        searched = f"at a period of {self.known_period:g}" if self.known_period else "for a rhythm"
        counts = np.bincount(self.members, ~np.isnan(self.measures.period)).astype(int)
        having = ", ".join(f"{k} in {label}" for k, label in zip(counts, self.groups, strict=True))
        by_signal = "The signal was the unit of replication"
        by_signal += (
            ", within blocks; a block that held one group counted once" * self.blocked + "."
        )
        more = (
            " Signals were averaged within each subject; a share of subjects' signals was then "
            "compared as a mean."
        ) * (self.subjects is not None)
        more += (
            " A trend with dose was the best fit of seven rising shapes, and its p-value was "
            "adjusted for that choice."
        ) * (self.doses is not None)
        more += (
            " A factor's effect was averaged over the levels of the other, and their interaction "
            "was the difference of differences."
        ) * any(":" in term for term, *_ in self.questions)
        more += (
            " The two sides of the event were fitted apart, each with its own trend, and their "
            "phases and amplitudes were carried to the event."
        ) * (self.events is not None)
        more += (
            " Synchrony was Kuramoto's order among each subject's signals, averaged over time "
            "and corrected for their number."
        ) * ("synchrony" in self.quantities)
        asked = f"{', '.join(self.quantities).replace('_', ' ')} only"
        asked = "quantities" if self.quantities == QUANTITIES else f"the quantities asked ({asked})"
        return (
            f"Each signal was tested {searched} with skhff {__version__} (weights "
            f"{first.weights_version}, {first.n_simulations:,} simulations, seed {first.seed}), "
            f"and counted as rhythmic at p ≤ {ALPHA}. {self.design or by_signal} "
            "Amplitude was measured in every signal, at the group's period where the signal "
            "had no such rhythm of its own. Period, peak time, damping and cycles were compared "
            f"among the signals that had one ({having}), peak times in the cycle from time "
            f"{self.origin:.4g}. Shares were compared by Fisher's exact test and means by Welch's "
            f"test.{more} P-values were adjusted over all groups and {asked} by "
            f"{self.adjustment}; the 95% intervals were not."
        )

    def plot(self, *, figure: Any = None, unit: str = "", time_unit: str | None = None) -> Any:
        """A figure of the groups' curves, their synchrony, their phases, and each difference."""
        from skhff.plots.groups import plot_comparison

        time_unit = self.time_unit if time_unit is None else time_unit
        units = {name: unit_of(name, unit, time_unit) for name in self.quantities}
        return plot_comparison(self, figure, unit, time_unit, units)

    def in_other_time(self, factor: float, unit: str) -> "Comparison":
        """For showing: with every time multiplied by `factor`, which puts it in `unit`."""
        factors = dict.fromkeys(_IN_TIME, factor) | {"damping": 1 / factor}
        differences = [
            replace(row, difference=row.difference * by, low=row.low * by, high=row.high * by)
            for row in self.differences
            for by in [factors.get(row.quantity, 1.0)]
        ]
        scaled: dict[str, Any] = {
            n: self.measures.of(n) * factors[n] for n in QUANTITIES if n in factors
        }
        scaled["more"] = {n: values * factors.get(n, 1) for n, values in self.measures.more.items()}
        return replace(
            self,
            differences=tuple(differences),
            results=tuple(
                rescaled(result, factor, 0.0)._with(time_unit=unit) for result in self.results
            ),
            measures=replace(self.measures, periods=self.measures.periods * factor, **scaled),
            origin=self.origin * factor,
            events=None if self.events is None else self.events * factor,
            known_period=self.known_period and self.known_period * factor,
            time_unit=unit,
        )

    def _repr_html_(self) -> str:
        from html import escape

        table = self.to_frame().to_html(index=False, float_format="{:.3g}".format)
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return f"<p>{escape(self.summary())}</p>{table}<ul>{notes}</ul>"

    def __repr__(self) -> str:
        return "\n  ".join(["Comparison(", self.summary(), *self.notes]) + "\n)"
