"""The certificates kept under benchmarks/, and the command that measures them."""

import json
import shutil

import pytest

from benchmarks import certificates
from benchmarks.certificates import KEPT_CERTIFICATES, Row, find_misses, kept_cases
from runway_mip import _verifier as verifier
from tests.shared_data import SHARED_DATA, shared_file


def test_every_case_has_a_certificate_that_claims_its_optimum():
    paths = list(KEPT_CERTIFICATES.iterdir())
    assert {path.stem for path in paths} == {case.name for case in kept_cases(SHARED_DATA)}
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


def test_the_command_tells_a_proof_from_none(tmp_path):
    shared_file("orlib/airland1.txt")
    options = ["--only=airland1-r1", f"--data={SHARED_DATA}", f"--results={tmp_path}"]
    assert certificates.main(options) == 0
    assert "| airland1-r1 | optimal | 700.0 |" in (tmp_path / "certificates.md").read_text()
    shutil.copy(KEPT_CERTIFICATES / "airland2-r1.json", tmp_path / "airland1-r1.json")
    assert certificates.main([*options, f"--certificates={tmp_path}"]) == 1


def test_each_target_can_be_missed():
    cases = {case.name: case for case in kept_cases(SHARED_DATA)}
    for name, cost in (("airland1-r1", 700), ("fpt01-r1", 265)):
        row = Row(name, "optimal", cost, 1.0, 50, 2.0)
        assert not list(find_misses({cases[name]: row}))
        for field, value in {
            "cost": 1,
            "seconds": 301,
            "megabytes": 2001,
            "kilobytes": 5001,
        }.items():
            assert len(list(find_misses({cases[name]: row._replace(**{field: value})}))) == 1
