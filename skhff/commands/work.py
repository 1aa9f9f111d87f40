"""From a parsed command line to its findings. The command and the page both come through here."""

import argparse

from skhff._threads import on_one_thread
from skhff.commands.analysis import analyse
from skhff.report import sheets, tables
from skhff.report.experiment import Experiment
from skhff.report.findings import Analysis
from skhff.report.outputs import Outputs


def work(args: argparse.Namespace) -> tuple[Analysis | Experiment, Outputs]:
    return on_one_thread(_work, args)


def _work(args: argparse.Namespace) -> tuple[Analysis | Experiment, Outputs]:
    if args.command not in ("compare", "screen", "population", "lag"):
        analysis = analyse(args)
        return analysis, outputs_of(analysis)
    if len(args.files) != 1 and args.command != "lag":
        raise ValueError(f"skhff {args.command} takes one file, not {len(args.files)}. Name one.")
    if args.command == "compare":
        from skhff.commands.compare import compare as run
    elif args.command == "population":
        from skhff.commands.population import population as run
    elif args.command == "lag":
        from skhff.commands.lag import lag as run
    else:
        from skhff.commands.screen import screen as run
    experiment = run(args)
    return experiment, experiment.outputs()


def outputs_of(analysis: Analysis | Experiment) -> Outputs:
    if isinstance(analysis, Experiment):
        return analysis.outputs()

    def figure(kind: str) -> bytes:
        from skhff.report.signals import as_figure  # Matplotlib is slow to load

        return as_figure(analysis, kind)

    def report() -> bytes:
        from skhff.report.signals import as_html

        return as_html(analysis)

    return Outputs(
        lambda: tables.as_table(analysis),
        lambda: sheets.lines_of(tables.flat_rows(analysis)),
        lambda: tables.document(analysis),
        figure,
        report,
        [f"{file}: {how}" for file, how in analysis.files] + analysis.notes,
        [message for *_, message in analysis.errors],
        lambda: tables.tracks(analysis),
    )
