"""``skhff compare``, ``skhff screen`` and the example files."""

import json
from pathlib import Path

import pandas as pd
import pytest

from skhff.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    def command(line):
        return main(line.split()), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    assert command("examples")[0] == 0
    return command


def test_compare_in_the_units_that_people_use(run):
    wide = pd.read_csv("plate.csv", index_col=0).iloc[::2, :12]
    groups = pd.read_csv("plate_layout.csv", index_col=0)["group"].replace("drug", "=drug")
    long = (
        wide.rename(index=lambda h: 3600 * h)
        .rename_axis("time (s)")
        .melt(ignore_index=False, var_name="well")
    )
    long.assign(strain=long["well"].map(groups), row=long["well"].str[0])[::-1].to_csv("long.csv")
    status, out, _ = run("compare long.csv --blocks row --n-simulations 99 --plot c.svg")
    assert status == 0 and "control (reference)" in out and "detected in knockout" in out
    line = next(
        line.split() for line in out.splitlines() if line.split()[:2] == ["=drug", "period"]
    )
    assert (float(line[2]), line[3]) == (pytest.approx(2.5, abs=0.8), "h")
    document = json.loads(
        run("compare long.csv --groups strain --n-simulations 99 --format json")[1]
    )
    (period,) = (row for row in document["results"] if row["quantity"] == "period")
    assert period["difference"] == pytest.approx(3600 * float(line[2]), rel=0.02)
    assert len(document["signals"]) == 12 and "Dunnett" in document["methods"]
    assert '"\'=drug"' in run("compare long.csv --n-simulations 19 --format csv")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compare plate.csv", "--groups a layout file, or give --group-pattern"),
        ("compare plate.csv --groups absent.csv", "neither a file nor a label"),
        ("compare cell.csv --groups plate_layout.csv", "'A1'"),
        ("compare plate.csv --groups plate_layout.csv -o plate_layout.csv", "never overwritten"),
        ("compare plate.csv --groups plate_layout.csv --reference x", "Choose among"),
        ("compare plate.csv --group-pattern (", "no regular expression"),
        ("test plate.csv --signals A1,Z9", "no signal 'Z9'"),
        ("screen genes.csv", "--period"),
        ("screen genes.csv --period 5d", "span 0.2 of a period"),
        ("screen genes.csv --period 24 --samples absent.csv", "absent.csv"),
        ("test genes.csv", "skhff screen"),
    ],
)
def test_a_mistake_gets_its_remedy(run, line, words):
    status, _, err = run(line)
    assert (status, err.count("\n")) == (2, 1) and words in err


def test_screen(run):
    status, out, _ = run("screen genes.csv --period 1d --report r.html")
    assert status == 0 and "groups 'WT' (18), 'KO' (18)" in out and "Drift was not" in out
    assert "the rhythm differed" in Path("r.html").read_text("utf-8")
    assert run("screen genes.csv --period 24 -o all.xlsx")[0] == 0
    lost = pd.read_excel("all.xlsx").query("differs_qvalue <= 0.05").index
    assert len(lost) >= 45 and (lost % 20 == 10).mean() > 0.9
    pooled = json.loads(run("screen genes.csv --period 24 --pool --format json")[1])
    assert list(pooled["results"][0])[:5] == ["name", "pvalue", "qvalue", "amplitude", "peak_time"]
    assert "Of 24 rows" in run("screen plate.csv --period 24")[1]


def test_examples_overwrite_nothing(run):
    assert run("examples")[0] == 0
    Path("plate.csv").write_text("mine")
    assert run("examples")[0] == 2 and Path("plate.csv").read_text() == "mine"
