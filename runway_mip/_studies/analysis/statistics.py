"""Tests of whether methods differ. A sample has a row per instance and a column per method."""

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from runway_mip._files.text.messages import LOG
from runway_mip._studies.analysis.gaps import GAP, GapMeasure
from runway_mip._studies.analysis.tables import Table


class Interval(NamedTuple):
    """A mean and its confidence interval."""

    mean: float
    low: float
    high: float


class Anova(NamedTuple):
    """An analysis of variance, and Fisher's least significant difference between two means."""

    f: float
    freedom: int
    p: float
    error_variance: float
    lsd: float


def interval(values: ArrayLike, confidence: float) -> Interval:
    """Return Student's interval for the mean. One value gives no interval."""
    sample = np.asarray(values, dtype=float)
    mean = float(sample.mean())
    if len(sample) < 2:
        return Interval(mean, math.nan, math.nan)
    error = sample.std(ddof=1) / math.sqrt(len(sample))
    reach = float(stats.t.ppf((1 + confidence) / 2, len(sample) - 1) * error)
    return Interval(mean, mean - reach, mean + reach)


def runs_needed(variance: float, difference: float, confidence: float, freedom: int = 1) -> int:
    """Return how many runs bring Student's interval of a difference within ``±difference``.

    ``variance`` is that of one difference. For two independent runs it is twice that of a run,
    as in the thesis's ``n = 2·z²·variance / LSD²``. Each run after the first adds ``freedom``
    degrees of freedom.
    """
    level, ratio = (1 + confidence) / 2, variance / difference**2

    def is_enough(runs: int) -> bool:
        return float(stats.t.ppf(level, freedom * (runs - 1.0))) ** 2 * ratio <= runs

    # t asks for about z²/2 more runs than z does, and z is under 9 in double precision.
    by_z = max(2, math.ceil(float(stats.norm.ppf(level)) ** 2 * ratio))
    return by_z + bisect_left(range(by_z, by_z + 64), True, key=is_enough)


def anova(sample: pd.DataFrame, confidence: float, *, blocked: bool) -> Anova:
    """Test whether the methods' means differ; ``blocked`` takes out each instance's own level."""
    values = sample.to_numpy(dtype=float)
    rows, methods = values.shape
    between = rows * values.mean(axis=0).var(ddof=1)
    if blocked:
        values = values - values.mean(axis=1, keepdims=True)
    freedom = (rows - 1) * (methods - 1 if blocked else methods)
    error = float(((values - values.mean(axis=0)) ** 2).sum() / freedom)
    # The rounding in these sums must not make equal methods differ.
    noise = (1e-12 * sample.abs().to_numpy().max()) ** 2
    between, error = (variance if variance > noise else 0.0 for variance in (between, error))
    f = float(between / error) if error > 0 else math.inf if between > 0 else math.nan
    lsd = float(stats.t.ppf((1 + confidence) / 2, freedom)) * math.sqrt(2 * error / rows)
    return Anova(f, freedom, float(stats.f.sf(f, methods - 1, freedom)), error, lsd)


def holm(p_values: ArrayLike) -> list[float]:
    """Adjust p-values for having made all these tests, by Holm's method."""
    raw = np.asarray(p_values, dtype=float)
    order = np.argsort(raw)
    adjusted = np.empty(len(raw))
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return [min(1.0, float(p)) for p in adjusted]


def compare_runs(
    runs: pd.DataFrame, measure: str, difference: float, confidence: float, gap: GapMeasure = GAP
) -> list[Table]:
    """Compare methods on the instances where each has the measure, averaged over the seeds.

    Seeds on one instance are not independent evidence about other instances, so they count as
    the sample only where there is a single instance.
    """
    runs = runs[runs["flights"].notna()]
    units = ["instance", "runways"]
    if runs.groupby(units).ngroups == 1:
        units = ["seed"]
    values = 100 * runs[gap.column] if measure == "gap" else runs[measure]
    means = values.groupby([runs[name] for name in (*units, "method")]).mean()
    sample = means.unstack().reindex(columns=runs["method"].unique())
    complete = sample.dropna()
    if len(complete) < len(sample):
        message = "The statistics leave out %d of %d, for which some method has no %s."
        LOG.warning(message, len(sample) - len(complete), len(sample), measure)
    if min(complete.shape) < 2:
        LOG.warning("Tests need two methods, and two instances or seeds.")
    label = f"{gap.name} (%)" if measure == "gap" else measure
    tables = comparisons(complete, label, difference, confidence) if len(complete) else []
    if measure != "gap":
        return tables
    value = ", to the optimum, or else the best bound, or else the best cost" if gap is GAP else ""
    return [replace(table, notes=[f"{gap.definition}{value}.", *table.notes]) for table in tables]


def comparisons(
    sample: pd.DataFrame, measure: str, difference: float, confidence: float
) -> list[Table]:
    """Return the tables of means, of paired tests and of ANOVA, as far as the sample allows."""
    means = pd.DataFrame(
        [(method, len(sample), *interval(sample[method], confidence)) for method in sample],
        columns=["method", "n", "mean", "low", "high"],
    )
    notes = [f"low, high: the {100 * confidence:g}% confidence interval of the mean."]
    formats = dict.fromkeys(Interval._fields, ",.3f")
    tables = [Table(f"Mean {measure}", means, formats, notes, text=("method",))]
    if min(sample.shape) >= 2:
        tables.append(_paired_tests(sample, measure, difference, confidence))
        tables.append(_anova_table(sample, measure, difference, confidence))
    return tables


def _paired_tests(
    sample: pd.DataFrame, measure: str, difference: float, confidence: float
) -> Table:
    lsd = anova(sample, confidence, blocked=True).lsd
    rows = []
    for first, second in combinations(sample.columns, 2):
        is_tie = np.isclose(sample[first], sample[second], rtol=1e-12, atol=1e-12)
        differences = (sample[first] - sample[second]).mask(is_tie, 0.0)
        estimate = interval(differences, confidence)
        t_test, wilcoxon = _p_values(differences)
        rows.append(
            {
                "pair": f"{first} - {second}",
                **estimate._asdict(),
                "p, t test": t_test,
                "p, Wilcoxon": wilcoxon,
                "beyond\nLSD": "yes" if abs(estimate.mean) > lsd else "no",
                "runs\nneeded": runs_needed(differences.std() ** 2, difference, confidence),
            }
        )
    frame = pd.DataFrame(rows)
    p_columns = ["p, t test", "p, Wilcoxon"]
    frame[p_columns] = frame[p_columns].apply(holm)
    formats = dict.fromkeys(Interval._fields, ",.3f") | dict.fromkeys(p_columns, ".2g")
    notes = [
        "p: two-sided, adjusted by Holm's method for the number of pairs. LSD: the blocked one.",
        f"runs needed: instances that bring the interval within ±{difference:g}.",
    ]
    return Table(f"Paired differences in {measure}", frame, formats, notes, text=("pair",))


def _p_values(differences: "pd.Series[float]") -> tuple[float, float]:
    """Return the paired t test's and Wilcoxon's, even where the differences do not vary."""
    if not differences.any():
        return 1.0, 1.0
    error = differences.std() / math.sqrt(len(differences))
    t = abs(differences.mean()) / error if error > 0 else math.inf
    # The test drops ties, but SciPy would count them in choosing an approximation over exactness.
    wilcoxon = stats.wilcoxon(differences[differences != 0].to_numpy()).pvalue
    return 2 * float(stats.t.sf(t, len(differences) - 1)), float(wilcoxon)


def _anova_table(sample: pd.DataFrame, measure: str, difference: float, confidence: float) -> Table:
    rows = []
    for design, blocked in (("one-way", False), ("blocked", True)):
        result = anova(sample, confidence, blocked=blocked)
        freedom = f"{sample.shape[1] - 1}, {result.freedom}"
        per_run = result.freedom // (len(sample) - 1)
        needed = runs_needed(2 * result.error_variance, difference, confidence, per_run)
        rows.append((design, result.f, freedom, result.p, result.lsd, needed))
    frame = pd.DataFrame(rows, columns=["design", "F", "d.f.", "p", "LSD", "runs\nneeded"])
    notes = ["blocked: allows for every method having met the same instances; one-way does not."]
    formats = {"F": ",.2f", "p": ".2g", "LSD": ",.3f"}
    return Table(f"ANOVA of {measure}", frame, formats, notes, text=("design",))
