"""The manual's figures are those of the result files."""

import re

import pytest

from benchmarks.log import read_rows
from benchmarks.options import RESULTS
from benchmarks.pages import FIGURE, NOT_MEASURED, filled, make_figures, pages

TEXTS = {page: page.read_text(encoding="utf-8") for page in pages()}


def test_every_cited_result_file_has_rows():
    cited = {
        (page.parent / target).resolve()
        for page, text in TEXTS.items()
        for target in re.findall(r"\]\(([^)#]+\.csv)\)", text)
    }
    assert cited >= set(RESULTS.glob("*.csv")) > set()
    assert [path.name for path in cited if path.parent == RESULTS and not read_rows(path)] == []


@pytest.mark.parametrize(
    "page", [p for p in TEXTS if FIGURE.search(TEXTS[p])], ids=lambda p: p.name
)
def test_a_page_says_what_the_results_do(page):
    assert filled(TEXTS[page], make_figures(RESULTS)) == TEXTS[page], "run benchmarks --report"
    assert NOT_MEASURED not in TEXTS[page]


def test_each_figure_stands_once():
    keys = [key for text in TEXTS.values() for key in FIGURE.findall(text)]
    assert sorted(keys) == sorted(make_figures(RESULTS))


def test_filling_replaces_the_blocks_and_nothing_else():
    block = "<!-- figure: {} -->\n\n{}\n\n<!-- end -->\n".format
    page = f"A\n{block('one', 'old')}B\n<!-- figure: two -->\n<!-- end -->\n"
    assert filled(page, {"one": r"\1", "two": "2"}) == "A\n" + block("one", r"\1") + "B\n" + block(
        "two", 2
    )
