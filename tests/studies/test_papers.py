"""What a paper needs of a report: both gaps, LaTeX that fits, grey plots, and the conditions."""

import re
import shutil
import subprocess

import pandas as pd
import pytest

from runway_mip._studies.analysis.conditions import conditions
from runway_mip._studies.analysis.gaps import GAP, RPD, comparable, to_frame
from runway_mip._studies.analysis.latex import to_latex
from runway_mip._studies.analysis.plots import cost_against_time, performance_profile, save
from runway_mip._studies.analysis.statistics import compare_runs
from runway_mip._studies.analysis.summary import side_by_side, summary
from runway_mip._studies.analysis.tables import to_text
from tests.studies.helpers import record

RECORDS = [
    record("a", "exact", 100.0, bound=50.0),
    record("a", "tabu", 293.0),
    record("b", "exact", 10.0, bound=10.0, status="optimal"),
    record("b", "tabu", 11.0),
]
ODD = "[my_own] 5% & #1 --fast 'x' \"y\" $^~\\ {z}"


def comparison(instances, methods):
    return comparable(
        [
            record(name, method, 12345.67 * (1 + place), runways=1 + row % 2)
            for row, name in enumerate(instances)
            for place, method in enumerate(methods)
        ]
    )


def numbered(stem, count):
    return [f"{stem}{number}" for number in range(count)]


def test_both_measures_of_one_run():
    row = to_frame(RECORDS).iloc[1]
    assert (row["gap"], row["gap_to_best"], row["rpd"]) == (243 / 293, 193 / 293, 1.93)


@pytest.mark.parametrize(
    ("measure", "worst", "mean"), [(GAP, "82.94%", 46.013), (RPD, "193.00%", 101.5)]
)
def test_every_table_shows_the_measure_and_says_which(measure, worst, mean):
    runs = comparable(RECORDS)
    tests = compare_runs(runs, "gap", 1, 0.95, measure)
    tables = [side_by_side(runs, measure), summary(runs, measure), *tests]
    texts = [to_text(table, 999) for table in tables]
    assert [measure.definition in text for text in texts] == [True] * 5
    assert [worst in text for text in texts[:2]] == [True] * 2
    assert tests[0].frame["mean"][1] == pytest.approx(mean, abs=1e-3)


def test_a_best_of_zero_gives_no_rpd_and_the_tables_say_so():
    zero = [record("z", "exact", 0.0), record("z", "tabu", 5.0), record("z", "tabu", 0.0, seed=1)]
    runs = comparable([*RECORDS, *zero])
    table = side_by_side(runs, RPD)
    assert (table.frame["exact\nRPD"][2], pd.isna(table.frame["tabu\nRPD"][2])) == (0, True)
    assert list(table.frame["best known"]) == ["100", "10*", "0*"]
    for notes in (table.notes, summary(runs, RPD).notes):
        assert "leaves out 1 run" in " ".join(notes)


def test_the_command_passes_on_the_measure_and_the_width(cli, folder):
    line = "bench example10 --methods fifo --gap best --summary s.csv --summary s.tex"
    _, out, _ = cli(line)
    assert "37.93%" in out
    assert list(pd.read_csv("s.csv")["mean RPD"]) == [pytest.approx(11 / 29)]
    assert re.search(r"Processor: \w.*, \d+ cores?\. Versions: runway-mip .*highspy", out)
    assert "(1 of 2)" not in (folder / "s.tex").read_text()
    cli(line, "--text-width", 50)
    assert "(1 of 2)" in (folder / "s.tex").read_text()


def test_a_short_table_is_a_float_and_a_long_one_repeats_its_header():
    short, long = (to_latex(side_by_side(comparison(numbered("a", n), "xy"))) for n in (30, 60))
    assert ("longtable" in short, r"\begin{table}" in short) == (False, True)
    assert (r"\begin{longtable}" in long, r"\begin{table}" in long) == (True, False)
    assert long.partition(r"\endhead")[0].count("instance &") == 2


def test_a_wide_table_is_parted_into_costs_and_gaps_and_loses_neither():
    table = side_by_side(comparison("ab", numbered("method", 5)))
    headers = re.findall(r"^instance .*", to_latex(table), re.MULTILINE)
    assert [(h.count("runways"), h.count("cost"), h.count("gap &")) for h in headers] == [
        (1, 5, 0),
        (1, 0, 4),
    ]
    assert to_latex(table, width_mm=250).count(r"\toprule") == 1


def test_a_long_name_is_broken_and_a_number_is_not():
    latex = to_latex(side_by_side(comparison(["x" * 40], ["tabu[tenure=20,without=swap]"])))
    assert re.findall("xx+", latex) == ["x" * 26, "x" * 14]
    assert "{without=swap]}" in latex
    assert "12,345.67 &" in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tex_agrees_that_every_table_fits(tmp_path):
    labels = [f"exact[without={name},beam_width=100]" for name in ("programme", "tree", "bound")]
    tables = []
    for instances, methods in (
        (numbered("airland", 13), ["exact", "tabu", "fifo"]),
        (numbered("airland", 38), ["exact", "tabu", "fifo", "mine"]),
        (numbered("frankfurt-", 70), [*labels, ODD]),
        ([ODD, "W" * 50], numbered("MW", 3)),
    ):
        runs = comparison(instances, methods)
        tables += [side_by_side(runs), side_by_side(runs, RPD), summary(runs), conditions(runs)]
        tables += compare_runs(runs, "cost", 1, 0.95)
    (tmp_path / "paper.tex").write_text(
        "\\documentclass[a4paper]{article}\\usepackage{booktabs,longtable}\\begin{document}\n"
        + "\n".join(map(to_latex, tables))
        + "\\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert not re.findall("Overfull.*|.*too large.*", (tmp_path / "paper.log").read_text("latin-1"))


@pytest.mark.parametrize("draw", [performance_profile, cost_against_time])
def test_methods_differ_without_colour_and_the_legend_fits(draw, tmp_path):
    figure = draw(comparison("a", numbered("tabu[tenure=20,without=swap]", 9)))
    (legend,) = figure.legends
    looks = [(line.get_linestyle(), line.get_marker()) for line in legend.legend_handles]
    assert len(set(looks)) == 9
    save(figure, tmp_path / "plot.pdf")
    assert b"/Type3" not in (tmp_path / "plot.pdf").read_bytes()
    figure.draw_without_rendering()
    assert legend.get_window_extent().width < figure.bbox.width


def test_lines_that_coincide_each_show_their_markers():
    axes = performance_profile(comparable([record("a", m, 1.0) for m in "xy"]), RPD).axes[1]
    first, second = ({tuple(point) for point in c.get_offsets()} for c in axes.collections)
    assert len(first | second) == 8
    assert {height for _, height in first | second} == {1}
    assert axes.get_xlabel().startswith("(cost - best known) / best known")


def test_the_conditions_state_what_a_paper_must():
    ours = {
        "threads_used": 2,
        "work_limit": 0.1 + 0.2,
        "parameters": {"tenure": 7, "moves": ["a", "b"]},
    }
    theirs = {"threads_used": 2, "method_hash": "f00"}
    records = [
        *(record(seed=seed, processor="Z80", cores=4, **ours) for seed in (0, 1, 2, 7)),
        record(method="mine", command="./mine {output}", processor="Z80", cores=4, **theirs),
        record(method="folder", processor=None, **theirs),
        record(method="old", threads_used=1, iterations=50, rules="max-shift 2"),
    ]
    text = " ".join(to_text(conditions(comparable(records)), 999).split())
    rows = "tabu 0-2, 7 2 60 0.30000000000000004 - mine 0 - 60 - - folder 0 - - - - old 0 1 60 - 50"
    assert rows in text
    assert "tabu: tabu[tenure=7,moves=a+b] mine: ./mine {output} Rules: max-shift 2." in text
    assert "Processor: Z80, 4 cores. Versions: runway-mip 9.9. It ran tabu, mine." in text
    assert "Processor: not recorded. Versions: runway-mip 9.9. It ran old." in text
