import pytest

from runway_mip import check, read, read_schedule
from runway_mip._replanning import replay as replaying

FLIGHTS = """id,release,target,duration,late_cost,early_cost,appears
A,08:00,08:02,2,1,1,07:30
B,08:10,08:12,2,1,1,07:40
C,08:10,08:12,2,9,9,08:05
"""


@pytest.fixture
def day(cli, tmp_path):
    (tmp_path / "day.csv").write_text(FLIGHTS)
    (tmp_path / "old.csv").write_text("id,runway,start\nA,1,08:00\nB,1,08:10\nZ,1,09:00\n")
    return tmp_path


def words(text):
    return " ".join(text.split())


def test_a_step_lists_who_moved(cli, day):
    run = cli("solve day.csv --replan old.csv --now 08:05 --displacement 2 --output new.csv")
    assert run.code == 0
    for text in (
        "Status optimal Cost 6 (real cost and displacement: 2 + 2 × 2)",
        "1 frozen, 1 new, 1 cancelled, 1 moved",
        "B 08:10 08:12 2 later 2 C new 08:10",
    ):
        assert text in words(run.out)
    assert cli("check day.csv new.csv --json").json["cost"] == 2


def test_a_step_in_json(cli, day):
    step = cli("solve day.csv --replan old.csv --now 08:05 --json").json
    assert (step["cost"], step["real_cost"], step["displacement"], step["bound"]) == (4, 2, 2, 4)
    assert [(m["id"], m["old_start"], m["start"]) for m in step["moves"]] == [("B", 490, 492)]
    frozen = cli("solve day.csv --replan old.csv --now 08:05 --freeze 5 --json").json
    assert (frozen["cost"], frozen["moves"]) == (18, [])


def test_a_closure_over_a_frozen_flight_names_it(cli, day):
    run = cli("solve day.csv --replan old.csv --now 08:05 --freeze 5 --close 1=08:11,08:30")
    assert run.code == 1
    assert "frozen flights break a rule: flight 'B'" in run.out


def test_a_replay_stands_beside_fifo_and_hindsight(cli, day):
    run = cli("replay day.csv --freeze 5 --plot day.svg --output last.csv")
    assert run.code == 0
    assert "Hindsight 2 (optimal): not knowing the future costs 16" in words(run.out)
    assert "against FIFO at 18" in run.out
    assert "cost 18, displacement 0, 0 moves" in (day / "day.svg").read_text()
    instance = read("day.csv")
    assert check(instance, read_schedule("last.csv", instance)).cost == 18


def test_a_replay_in_json(cli, day):
    outcome = cli("replay day.csv --json --hindsight 5").json
    keys = ("status", "cost", "displacement", "steps", "steps_proven", "fifo_cost")
    assert [outcome[key] for key in keys] == ["feasible", 2, 2, 3, 3, 18]
    assert (outcome["hindsight"]["cost"], len(outcome["schedule"])) == (2, 3)
    assert 0 < outcome["slowest_step"] <= outcome["seconds"]


def test_a_step_with_no_schedule_names_its_time(cli, day):
    run = cli("replay day.csv --freeze 5 --default deadline=08:13 --precedence C,B")
    assert run.code == 1
    assert "the step at 08:05 has no schedule" in run.out
    assert "for only 2 flights" in run.out


def test_ctrl_c_saves_the_steps_so_far(cli, day, monkeypatch):
    take_step = replaying.take_step

    def interrupted(situation, planner):
        if situation.now == 485:
            raise KeyboardInterrupt
        return take_step(situation, planner)

    monkeypatch.setattr(replaying, "take_step", interrupted)
    run = cli("replay day.csv --json --output last.csv")
    assert (run.code, run.json["status"], run.json["steps"]) == (130, "unknown", 2)
    assert [slot.id for slot in read_schedule("last.csv", read("day.csv"))] == ["A", "B"]


def test_noise_compares_three_policies_on_seeded_draws(cli, day):
    def compare(options):
        return cli("replay day.csv --json --runs 4", options).json["policies"]

    assert [(row["cost"], row["excess"]) for row in compare("--noise 0")] == [
        (2, None),
        (2, 0),
        (18, 16),
    ]
    noisy = compare("--noise 3")
    assert noisy == compare("--noise 3") != compare("--noise 3 --seed 1")
    assert all(row["low"] < row["cost"] < row["high"] and not row["broken"] for row in noisy)
    assert "normal error of 3 min: 2 draws" in cli("replay day.csv --noise 3 --runs 2").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve day.csv --replan old.csv", "--replan needs --now"),
        ("solve day.csv --freeze 3", "--freeze needs --replan"),
        ("solve day.csv --replan old.csv --now 485", "--now must be HH:MM"),
        ("solve day.csv --replan old.csv --now 08:05 --initial old.csv", "--initial cannot go"),
        ("solve day.csv --replan old.csv --now 08:05 --output old.csv", "old.csv"),
        ("solve day.csv --replan old.csv --now 08:05 --displacement -1", "must be at least 0"),
        ("replay example10", "give --notice"),
        ("replay example10 --notice -1", "notice must be at least 0"),
        ("replay day.csv --runs 3", "--runs needs --noise"),
        ("replay day.csv --noise 1 --runs 0", "--runs must be at least 1"),
        ("replay day.csv --noise 1 --plot a.png", "--plot is for one replay"),
        ("replay day.csv --plot a.txt", "a.txt"),
        ("bench day.csv --notice 3", "--notice needs --replay"),
        ("bench example10 --replay", "give --notice"),
        ("bench day.csv --replay --methods .", "a folder of schedules cannot re-plan"),
    ],
)
def test_bad_input_is_refused(cli, day, line, cause):
    assert cause in cli(line).refusal()
