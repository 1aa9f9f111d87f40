"""From tested signals and a layout to the table of differences."""

from dataclasses import replace
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.design.groups import remarks
from skhff.design.groups.contrasts import Contrast, adjusted, model_for, of_means, of_rhythmic
from skhff.design.groups.events import Tester, measure_events
from skhff.design.groups.experiment import Layout
from skhff.design.groups.questions import Question
from skhff.design.groups.signals import Closer, measure_signals
from skhff.design.labels import codes_of
from skhff.design.population.synchrony import within_subjects
from skhff.design.rows import notes_of
from skhff.results.comparison import Comparison, Difference
from skhff.results.hff import HFFResult
from skhff.results.measures import Measures, unwrapped_peaks
from skhff.signal.record import Record

_ADJUSTMENT = "a step-down test of the largest statistic, with their correlation (after Dunnett)"


def compare_tested(
    records: list[Record],
    results: list[HFFResult],
    names: list[Any],
    layout: Layout,
    known: float | None,
    notes: list[str],
    closer: Closer | None = None,
    tester: Tester | None = None,
) -> Comparison:
    """The period may be `known`. A layout with events needs a `tester` for the records' sides."""
    design, origin = layout.design, float(min(record.start for record in records))
    measures = measure_signals(records, results, design.groups.codes, layout.base, known, closer)
    if layout.events is not None and tester:
        changes = measure_events(
            records, layout.events, design.groups.codes, measures, tester, known
        )
        measures = replace(measures, more=measures.more | changes)
        notes = notes + remarks.on_events(design, measures)
    elif "period" in layout.quantities:
        notes = notes + remarks.on_steps(design, measures, results)
    if "synchrony" in layout.quantities and design.subjects:
        cells = codes_of(design.groups.codes, design.subjects.codes)
        order = within_subjects(records, results, cells, measures.periods, design.groups.codes)
        measures = replace(measures, more=measures.more | {"synchrony": order})
    asked = [name for name in layout.quantities if not (known and name.startswith("period"))]
    if not asked:
        raise ValueError("The period is given, so it cannot differ. Use period_range in its place.")
    models = [model_for(q, design, np.ones(len(records), bool)) for q in layout.questions]
    table: list[dict[str, Contrast]] = []
    for question, model in zip(layout.questions, models, strict=True):
        if (why := remarks.obstacle(question, design, model)) or not model:
            table.append({})
            notes = [*notes, why]
            continue
        answers = _answers(question, layout, measures, asked, origin)
        table.append({name: found for name, found in answers.items() if found})
        notes = notes + remarks.on_question(question, answers, model, design, measures, records)
    notes = notes + remarks.on_closer_looks(design, measures)
    if "peak_time" in asked and not known:
        notes = notes + remarks.on_starts(records, measures)
    rows = [
        (q, *row) for q, own in zip(layout.questions, table, strict=True) for row in own.items()
    ]
    differences = tuple(
        Difference(
            q.group,
            q.reference,
            name,
            float(c.difference),
            float(c.low),
            float(c.high),
            float(pvalue),
            q.term,
        )
        for (q, name, c), pvalue in zip(rows, adjusted(table), strict=True)
    )
    return Comparison(
        differences=differences, groups=design.groups.labels,
        reference=design.groups.labels[layout.base],
        notes=tuple(dict.fromkeys(notes + notes_of((r.warnings for r in results), names))),
        results=tuple(results), names=tuple(names), members=design.groups.codes,
        measures=measures, origin=origin, blocked=design.blocks is not None,
        known_period=known, time_unit=records[0].unit, design=remarks.statement(layout, models),
        adjustment=_ADJUSTMENT, quantities=layout.quantities,
        questions=tuple((q.term, q.group, q.reference) for q in layout.questions),
        subjects=design.subjects.entries if design.subjects else None,
        doses=layout.doses, dose_unit=layout.dose_unit, events=layout.events,
        responses={(q.group, name): _shape(c) for q, name, c in rows if q.doses is not None},
    )  # fmt: skip


def _shape(contrast: Contrast) -> Floats:
    return np.where(contrast.model.kept, contrast.terms[:, 0], np.nan)


def _answers(
    question: Question, layout: Layout, measures: Measures, asked: list[str], origin: float
) -> dict[str, Contrast | None]:
    design, found = layout.design, dict[str, Contrast | None]()
    involved = np.isin(design.groups.codes, question.cells)
    for name in asked:
        if name == "rhythmic":
            found[name] = of_rhythmic(question, design, measures.rhythmic)
            continue
        values = np.where(involved, measures.of(name), np.nan)
        periods = measures.period[there := ~np.isnan(values)]
        if name == "peak_time" and there.any():
            values[there] = unwrapped_peaks(values[there] - origin, periods, 0.0)
        found[name] = contrast = of_means(question, design, values)
        if contrast and name == "peak_time" and question.doses is None:
            found[name] = contrast.moved(
                -periods.mean() * round(contrast.difference / periods.mean())
            )
        # Rhythms that fill like records differ in cycles just as in period: no second test.
        same = (
            name == "cycles"
            and contrast
            and np.ptp(values[there] * periods) < 1e-6 * periods.mean()
        )
        if same and contrast and (period := found.get("period")):
            found[name] = replace(contrast, pvalue=period.pvalue, look=False)
    return found
