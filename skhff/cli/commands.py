"""From a parsed command line to its findings. The command and the page both come through here."""

import argparse

from skhff.cli.analysis import Analysis, analyse
from skhff.cli.experiment import Experiment
from skhff.cli.outputs import Outputs
from skhff.cli.tables import outputs_of


def work(args: argparse.Namespace) -> tuple[Analysis | Experiment, Outputs]:
    if args.command not in ("compare", "screen"):
        analysis = analyse(args)
        return analysis, outputs_of(analysis)
    if len(args.files) != 1:
        raise ValueError(f"skhff {args.command} takes one file, not {len(args.files)}. Name one.")
    if args.command == "compare":
        from skhff.cli.compare import compare as run
    else:
        from skhff.cli.screen import screen as run
    experiment = run(args)
    return experiment, experiment.outputs()
