"""The certificates kept under benchmarks/, and the command that measures them."""

import json

import pytest

from benchmarks.cases import Case
from benchmarks.options import Options
from benchmarks.parts.certificates import KEPT_CERTIFICATES, PART, kept_cases, verified
from runway_mip import _verifier as verifier
from tests.shared_data import SHARED_DATA, shared_file


def test_every_case_has_a_certificate_that_claims_its_optimum(tmp_path):
    paths = list(KEPT_CERTIFICATES.iterdir())
    cases = kept_cases(Options(scratch=tmp_path, data=SHARED_DATA))
    assert {path.stem for path in paths} >= {case.name for case in cases}
    assert sum(path.stat().st_size for path in paths) < 5e6
    for path in paths:
        claims = json.loads(path.read_text())
        assert claims["bound"] == pytest.approx(claims["cost"], rel=1e-15)


@pytest.mark.parametrize(
    ("file", "name", "cost"),
    [
        ("orlib/airland8.txt", "airland8-r1", 1950),
        ("orlib/airland9.txt", "airland9-r2", 444.1),
        ("orly/orly-15-50.json", "orly-15-50-r1", 30480.75),
        ("mixed/mixed-30-3.json", "mixed-30-3-r2", 1272),
    ],
)
def test_kept_certificates_prove_the_reference_values(file, name, cost):
    exact = verifier.read_instance(shared_file(file).read_text(), int(name[-1]))
    text = (KEPT_CERTIFICATES / f"{name}.json").read_text()
    verdict = verifier.verify(exact, verifier.read_certificate(exact, text))
    assert (verdict.verified, float(verdict.bound)) == (True, cost)


def test_the_benchmark_tells_a_proof_from_none():
    case = Case(shared_file("orlib/airland1.txt"))
    own, other = (verified(case, KEPT_CERTIFICATES / f"airland{n}-r1.json") for n in (1, 2))
    assert (own["status"], own["cost"], other["status"]) == ("optimal", 700, "refused")


def test_each_target_can_be_missed():
    row = {"case": "a", "status": "optimal", "cost": 7, "best_known": 7, "note": None}
    row |= {"seconds": 1, "megabytes": 50}
    assert not list(PART.misses([row]))
    for change in {"status": "refused"}, {"cost": 1}, {"seconds": 301}, {"megabytes": 1001}:
        assert len(list(PART.misses([row | change]))) == 1
