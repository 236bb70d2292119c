import re

from tests.files.helpers import saved
from tests.shared_data import shared_file

FLIGHTS = "id,release,duration,target,late_cost\nA,0,2,2,1\nB,0,2,2,1\nC,9,2,11,1\n"


def test_a_sound_schedule_gets_its_cost_recomputed(cli, tmp_path):
    schedule = saved(tmp_path, "id,runway,start,cost\nA,1,2,0\nB,1,0,0\nC,1,9,0\n", "plan.csv")
    run = cli("check", saved(tmp_path, FLIGHTS), schedule)
    assert run.code == 0
    assert "Status    feasible\nCost      2\n" in run.out
    assert cli("check flights.csv plan.csv --max-shift 0").code == 1


def test_every_violation_is_listed(cli, tmp_path):
    schedule = saved(tmp_path, "id,runway,start\nA,1,0\nC,1,1\nZ,1,30\n", "plan.csv")
    run = cli("check", saved(tmp_path, FLIGHTS), schedule, "--json")
    found = {(entry["rule"], *entry["flights"]) for entry in run.json["violations"]}
    assert (run.code, run.json["feasible"]) == (1, False)
    assert found == {("missing", "B"), ("unknown", "Z"), ("release", "C"), ("spacing", "A", "C")}
    text = cli("check flights.csv plan.csv").out
    assert all(entry["message"] in text for entry in run.json["violations"])


def test_the_published_tabu_schedule_lacks_36_flights(cli):
    run = cli("check aicm-day", shared_file("aicm/published-tabu-schedule.csv"))
    assert run.code == 1
    assert len(set(re.findall(r"flight '(\d+)' is missing", run.out))) == 36
