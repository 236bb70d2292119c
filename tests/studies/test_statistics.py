import numpy as np
import pandas as pd
import pytest
from scipy import stats

from runway_mip._studies.analysis.gaps import comparable
from runway_mip._studies.analysis.statistics import (
    anova,
    compare_runs,
    comparisons,
    holm,
    runs_needed,
)
from tests.studies.helpers import record

RNG = np.random.default_rng(0)
SAMPLE = pd.DataFrame(
    RNG.normal([0, 1, 1], 1, (20, 3)) + RNG.normal(0, 9, (20, 1)), columns=[*"abc"]
)


@pytest.mark.parametrize("scale", [0.1, 0.7, 3])
def test_the_runs_needed_are_the_fewest_whose_interval_is_narrow_enough(scale):
    def reach(runs):
        values = np.arange(runs) / np.arange(runs).std(ddof=1) * scale
        low, high = stats.ttest_1samp(values, 0).confidence_interval()
        return (high - low) / 2

    fewest = next(runs for runs in range(2, 99) if reach(runs) <= 1)
    assert runs_needed(scale**2, 1, 0.95) == fewest


def test_the_runs_needed_by_anova_bring_its_lsd_within_the_difference():
    # With the thesis's figures z gives 31, and t on 2(n - 1) degrees of freedom one more.
    values = (SAMPLE.a - SAMPLE.a.mean()) / SAMPLE.a.std() * 59.9
    analysis = comparisons(pd.DataFrame({"a": values, "b": -values}), "delay", 30, 0.95)[2]
    assert analysis.frame["runs\nneeded"][0] == 32
    assert runs_needed(1e12, 1e-9, 0.95) == pytest.approx(1.96**2 * 1e30, rel=1e-3)


@pytest.mark.parametrize(("wins", "p"), [([1, 2, 3, 4, 5], 2 / 32), ([1, 1, 1], 2 / 8), ([4], 1)])
def test_ties_leave_wilcoxon_exact(wins, p):
    sample = pd.DataFrame({"a": [*wins, *[0] * 14], "b": 0})
    assert comparisons(sample, "gap", 1, 0.95)[1].frame["p, Wilcoxon"][0] == pytest.approx(p)


def test_one_way_anova_agrees_with_scipy():
    ours, theirs = anova(SAMPLE, 0.95, blocked=False), stats.f_oneway(*SAMPLE.T.to_numpy())
    assert (ours.f, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_with_two_methods_the_lsd_is_the_reach_of_the_t_interval():
    for blocked, test in ((False, stats.ttest_ind), (True, stats.ttest_rel)):
        ours, theirs = anova(SAMPLE[["a", "b"]], 0.9, blocked=blocked), test(SAMPLE.a, SAMPLE.b)
        low, high = theirs.confidence_interval(0.9)
        assert (ours.p, ours.lsd) == pytest.approx((theirs.pvalue, (high - low) / 2))


def test_paired_tests_agree_with_scipy():
    _, paired, _ = comparisons(SAMPLE[["a", "b"]], "gap", 1, 0.95)
    row, theirs = paired.frame.iloc[0], stats.ttest_rel(SAMPLE.a, SAMPLE.b)
    assert (row["low"], row["high"]) == pytest.approx(theirs.confidence_interval())
    assert row["p, t test"] == pytest.approx(theirs.pvalue)
    assert row["p, Wilcoxon"] == pytest.approx(stats.wilcoxon(SAMPLE.a, SAMPLE.b).pvalue)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("noise", [0, 1e-15])
def test_equal_methods_do_not_differ(noise):
    sample = pd.DataFrame({"a": SAMPLE.a, "b": SAMPLE.a * (1 + noise), "c": SAMPLE.a})
    _, paired, analysis = comparisons(sample, "gap", 1, 0.95)
    assert set(paired.frame["p, t test"]) == set(paired.frame["p, Wilcoxon"]) == {1}
    assert set(paired.frame["beyond\nLSD"]) == {"no"}
    assert not (analysis.frame["p"] < 0.99).any()


def test_the_sample_is_instances_unless_there_is_only_one(caplog):
    records = [
        record(instance, method, None if (instance, method) == ("c", "fifo") else 5.0, seed=seed)
        for instance in "abc"
        for method in ("tabu", "fifo")
        for seed in range(4)
    ]
    assert list(compare_runs(comparable(records), "cost", 1, 0.95)[0].frame["n"]) == [2, 2]
    assert "leave out 1 of 3" in caplog.text
    assert list(compare_runs(comparable(records[:8]), "cost", 1, 0.95)[0].frame["n"]) == [4, 4]
