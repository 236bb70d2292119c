import pytest

from benchmarks.kept import KEPT_SCHEDULES, keep_if_cheaper
from benchmarks.references import exceeds, find_reference
from benchmarks.runs import Case
from runway_mip import check, read_schedule, solve
from runway_mip._files.bundled import bundled_instances
from tests.shared_data import SHARED_DATA


@pytest.mark.parametrize("path", sorted(KEPT_SCHEDULES.glob("*.csv")), ids=lambda path: path.stem)
def test_a_kept_schedule_is_sound_and_agrees_with_its_reference(path):
    name, _, runways = path.stem.rpartition("-r")
    source = bundled_instances().get(name) or next(SHARED_DATA.glob(f"*/{name}.*"), None)
    if source is None:
        pytest.skip(f"{name} is not in ../shared/data")
    case = Case(source, int(runways))
    verdict = check(case.read(), read_schedule(path))
    reference = find_reference(case)
    assert verdict.violations == ()
    assert not exceeds(reference.bound, verdict.cost)
    is_proven = reference.cost == reference.bound
    assert not exceeds(verdict.cost, reference.cost * (1 if is_proven else 1.002))


def test_only_a_cheaper_schedule_replaces_a_kept_one(tmp_path):
    case = Case(bundled_instances()["example10"])
    instance = case.read()
    costs = []
    for method in ("fifo", "tabu", "fifo"):
        keep_if_cheaper(case, solve(instance, method).schedule.slots, tmp_path)
        costs.append(check(instance, read_schedule(tmp_path / "example10-r1.csv")).cost)
    assert costs == pytest.approx([40, 29, 29])


def test_a_broken_schedule_is_replaced_however_cheap(tmp_path):
    case = Case(bundled_instances()["example10"])
    path = tmp_path / "example10-r1.csv"
    path.write_text("id,runway,start\n")
    keep_if_cheaper(case, solve(case.read(), "fifo").schedule.slots, tmp_path)
    assert check(case.read(), read_schedule(path)).feasible
