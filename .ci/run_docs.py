"""Run the code in the README, the manual, the docstrings and the examples, in this folder."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import skhff

ROOT = Path(__file__).resolve().parents[1]

for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
    print(page.name, flush=True)
    scope: dict[str, object] = {}
    for language, code in re.findall(r"```(python|bash)\n(.*?)```", page.read_text("utf-8"), re.S):
        if language == "python":
            exec(compile(code, page.name, "exec"), scope)
        else:
            subprocess.run(["bash", "-ec", code], check=True)

for name in ["hff_test", "find_bursts", "compare_groups", "screen", "population_test", "phase_lag"]:
    function = getattr(skhff, name)
    outcome = doctest.testmod(sys.modules[function.__module__])
    if outcome.failed or not outcome.attempted:
        sys.exit(f"The example of {function.__name__} failed.")

# Training needs PyTorch and hours; the tests check what it made.
for script in sorted({*ROOT.glob("examples/**/*.py")} - {*ROOT.glob("examples/training/*")}):
    print(script.name, flush=True)
    subprocess.run([sys.executable, script, "--quick"], check=True, stdout=subprocess.DEVNULL)
