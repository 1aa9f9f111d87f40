"""Where groups and the times of samples come from."""

import numpy as np
import pandas as pd
import pytest

import skhff
from skhff.io.groups import by_pattern, read_layout

HOURS = [0, 4, 8, 12, 16, 20]
NAMES = ["A01", "A02", "B01", "B02"]
MAP = pd.DataFrame("", list("ABCDEFGH"), range(1, 13))
MAP.iloc[:2, :2] = [["wt", "+dox"], ["wt", "+dox"]]
LIST = pd.DataFrame({"Well": ["b1", "A1", "A2", "B2"], "Group": ["wt", "wt", "+dox", "+dox"]})


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("l.csv", lambda path: LIST.to_csv(path, index=False)),
        ("l.csv", lambda path: LIST.to_csv(path, index=False, header=False, sep=";")),
        (
            "l.txt",
            lambda path: LIST.iloc[:, ::-1].to_csv(path, index=False, sep="\t", encoding="utf-16"),
        ),
        ("l.csv", lambda path: LIST.assign(note="x")[["note", "Well", "Group"]].to_csv(path)),
        ("l.xlsx", lambda path: LIST.to_excel(path, index=False)),
        ("l.csv", MAP.to_csv),
        ("l.csv", lambda path: MAP.mask(MAP == "", None).to_csv(path, index=False, header=False)),
        ("l.xlsx", lambda path: MAP.to_excel(path, startrow=2, startcol=1)),
    ],
)
def test_a_layout_as_people_write_it(tmp_path, name, write):
    write(tmp_path / name)
    for names in (NAMES, [f"plate_{name} (RLU)" for name in NAMES]):
        groups, *_ = read_layout(tmp_path / name, names).labels.values()
        assert groups == ["wt", "+dox"] * 2


def test_names_that_match_nothing_are_listed_on_both_sides(tmp_path):
    (path := tmp_path / "l.csv").write_text("name,group\nx,a\ny,a\nzz,b\n")
    with pytest.raises(ValueError, match="l.csv.*signals: 'zz'.*this file: 'z'"):
        read_layout(path, ["x", "y", "z"])
    with pytest.raises(ValueError, match="signals: 'zz'.*this file: none"):
        read_layout(path, ["x", "y"])
    assert read_layout(path, ["y"], partial=True).labels == {"group": ["a"]}
    path.write_text("x,a\nx,b\n")
    with pytest.raises(ValueError, match="two different groups"):
        read_layout(path, ["x"])
    assert by_pattern(r"_(\D+)", ["p_wt1", "q_ko2"]) == ["wt", "ko"]
    with pytest.raises(ValueError, match="matches nothing in 'q'"):
        by_pattern("_", ["p_", "q"])


def test_labels_come_from_long_tables_and_headers(tmp_path, rng):
    path, groups = tmp_path / "in.csv", ["wt", "wt", "ko", "ko"]
    wide = pd.DataFrame(rng.standard_normal((30, 4)), columns=NAMES).rename_axis("time")
    long = wide.melt(ignore_index=False, var_name="well")
    long.assign(strain=long["well"].map(dict(zip(NAMES, groups, strict=True)))).to_csv(path)
    assert skhff.read_signals(path).labels == {"strain": groups}
    body = wide.to_csv()
    for text, kind in [
        ("strain,wt,wt,ko,ko\n" + body, "strain"),
        (",wt,,ko,\n" + body, "header 1"),
        (body.replace("B02\n", "B02\nstrain,wt,wt,ko,ko\n"), "strain"),
        (body.replace(",".join(NAMES), ",".join(groups)), "heading"),
        (
            wide.rename(index="{} h".format)
            .T.assign(strain=groups)
            .set_index("strain", append=True)
            .to_csv(),
            "strain",
        ),
    ]:
        path.write_text(text)
        signals = skhff.read_signals(path)
        assert (signals.labels, signals.values.shape) == ({kind: groups}, (4, 30))


def written(folder, headings, **options):
    values = np.arange(3.0 * len(headings)).reshape(3, -1) ** 1.5
    pd.DataFrame(values, ["007", "Per1", "=x"], headings).to_csv(folder / "t.csv", **options)
    return folder / "t.csv", values


@pytest.mark.parametrize(
    "form",
    ["ZT{:02}_{}", "CT{}.{}", "CT{}_{}_A", "T{} rep{}", "liver_CT{}_r{}", "{}h-{}", "X{}.{}",
     "rep{1}_ZT{0}", "WT{1}_ZT{0}.bam", "{0}", "Time {} h ({})"],
)  # fmt: skip
@pytest.mark.parametrize(
    "options", [{}, {"sep": ";", "decimal": ","}, {"index_label": False, "sep": "\t"}]
)
def test_replicates_stay_in_their_row(tmp_path, form, options):
    path, values = written(tmp_path, [form.format(t, k) for t in HOURS for k in (1, 2)], **options)
    table = skhff.read_samples(path)
    np.testing.assert_allclose(table.values, values)
    assert table.time.tolist() == np.repeat(HOURS, 2).tolist()
    assert (table.names, table.groups) == (["007", "Per1", "=x"], None)


@pytest.mark.parametrize("form", ["{1}_CT{0:02}", "ZT{0}_{1}_2", "liver {1} {0} h"])
def test_groups_in_headings(tmp_path, form):
    path, _ = written(tmp_path, [form.format(t, g) for g in ("WT", "KO") for t in HOURS])
    table = skhff.read_samples(path)
    assert (table.time.tolist(), table.time_unit) == (HOURS * 2, "h")
    assert table.groups == ["WT"] * 6 + ["KO"] * 6


def test_decimals_are_not_replicates_and_numbers_of_samples_are_not_times(tmp_path):
    times = [0, 2.5, 5, 7.5, 10, 12.5, 15]
    assert (
        skhff.read_samples(written(tmp_path, [f"CT{t:g}" for t in times])[0]).time.tolist() == times
    )
    path, values = written(tmp_path, [f"sample_{k}" for k in range(1, 8)])
    with pytest.raises(ValueError, match="name no times.*samples option"):
        skhff.read_samples(path)
    rows = "".join(f"sample_{6 - k},ZT{t},{'ab'[k % 2]}\n" for k, t in enumerate(HOURS))
    (sheet := tmp_path / "s.csv").write_text("sample,time,condition\n" + rows)
    table = skhff.read_samples(path, samples=sheet)
    np.testing.assert_allclose(table.values, values[:, 5::-1])
    assert (table.time.tolist(), table.groups) == (HOURS, list("ababab"))
    assert "left out 'sample_7'" in table.description
    sheet.write_text("sample,time\nsample_1,0\nother,4\n")
    with pytest.raises(ValueError, match="s.csv.*'other'.*'sample_2'"):
        skhff.read_samples(path, samples=sheet)
