import pytest

from benchmarks.cases import Case
from benchmarks.kept import keep_if_cheaper, kept_cost, with_kept
from benchmarks.options import KEPT_SCHEDULES
from benchmarks.references import exceeds
from runway_mip import solve
from runway_mip._files.bundled import bundled_instances
from tests.shared_data import SHARED_DATA

EXAMPLE = Case(bundled_instances()["example10"])


def keep(method, folder):
    keep_if_cheaper(EXAMPLE, solve(EXAMPLE.read(), method, iterations=200).schedule.slots, folder)
    return kept_cost(EXAMPLE, folder)


@pytest.mark.parametrize("path", sorted(KEPT_SCHEDULES.glob("*.csv")), ids=lambda path: path.stem)
def test_a_kept_schedule_is_sound_and_no_better_than_its_reference(path):
    name, _, runways = path.stem.rpartition("-r")
    source = bundled_instances().get(name) or next(SHARED_DATA.glob(f"*/{name}.*"), None)
    if source is None:
        pytest.skip(f"{name} is not in ../shared/data")
    case = Case(source, int(runways))
    cost, reference = kept_cost(case, KEPT_SCHEDULES), case.reference
    assert not exceeds(reference.cost, cost)
    assert not exceeds(cost, reference.cost * (1 if reference.cost == reference.bound else 1.002))


def test_only_a_cheaper_schedule_replaces_a_kept_one(tmp_path):
    costs = [keep(method, tmp_path) for method in ("fifo", "tabu", "fifo")]
    assert costs == pytest.approx([40, 29, 29])


def test_a_broken_schedule_is_replaced_however_cheap(tmp_path):
    (tmp_path / "example10-r1.csv").write_text("id,runway,start\n")
    assert keep("fifo", tmp_path) == pytest.approx(40)


def test_a_kept_schedule_and_a_bound_better_the_reference_values(tmp_path):
    line = {"instance": "aicm/example10.json", "runways": "1", "source": "exact"}
    line |= {"cost": "50", "bound": "10"}
    proofs = [{"case": "example10-r1", "status": "feasible", "bound": 20.0}]
    keep("fifo", tmp_path)
    assert with_kept(line, tmp_path, tmp_path, proofs) == line | {"cost": "40", "bound": "20"}
