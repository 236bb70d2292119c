"""Each suite's cases, time limits and targets."""

import json
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from pathlib import Path

from benchmarks.judging import allowed_seconds
from benchmarks.measuring import GRACE_SECONDS, fill_cache
from benchmarks.process import Finished, run_process
from benchmarks.runs import PEERS, RUNWAY_MIP, Case, Command, Run, Solve, Target
from runway_mip import read
from runway_mip._files.bundled import bundled_instances

DAY = Case(bundled_instances()["aicm-day"])
BANDED_DAY = Case(bundled_instances()["aicm-day-banded"])
SMALL_AIRLANDS, LARGE_AIRLANDS = range(1, 9), range(9, 14)
# Lieder and Stolletz's airports, and their runways. Each has ten cases.
LAYOUTS = {
    **{f"parallel-{traffic}": 2 for traffic in ("30-90", "40-80", "40-90", "46-90")},
    **{f"parallel-{traffic}": 2 for traffic in ("50-100", "54-90", "60-90")},
    **{"heathrow-46": 2, "heathrow-48": 2, "frankfurt-60": 4, "frankfurt-62": 4},
}


def orlib(data: Path, scratch: Path) -> Iterator[Run]:
    """`exact` and the peers on the 52 OR-Library cases."""
    for case in _airlands(data, [*SMALL_AIRLANDS, *LARGE_AIRLANDS]):
        yield _proof(case, "exact", 40)
        yield from (Solve(case, peer, 40) for peer in PEERS)


def airports(data: Path, scratch: Path) -> Iterator[Run]:
    """`exact` on the traffic of real airports."""
    yield from (_proof(Case(path), "exact", 2) for path in _linate(data))
    yield from (_proof(Case(path), "exact", 40) for path in _orly(data))
    for number in (1, 2, 3):
        case = Case(data / "mixed" / f"mixed-30-{number}.json", runways=2)
        yield Solve(case, "exact", 40, Target(above_reference=0, reference_bound=True))
    yield Solve(DAY, "exact", 60, Target(cost=2_915_800, gap=0.002))
    yield Solve(BANDED_DAY, "exact", 60, Target(cost=3_315_000, gap=0.001))


def mip(data: Path, scratch: Path) -> Iterator[Run]:
    """The single Pyomo model."""
    yield from (_proof(case, "mip", 30) for case in _airlands(data, SMALL_AIRLANDS))
    yield Solve(DAY, "mip", 20, Target(cost=2_945_000))


def heuristics(data: Path, scratch: Path) -> Iterator[Run]:
    """Tabu search, and annealing, which has no target for its cost."""
    for numbers, share in ((SMALL_AIRLANDS, 0.0), (LARGE_AIRLANDS, 0.005)):
        for case in _airlands(data, numbers):
            yield Solve(case, "tabu", 10, Target(above_reference=share))
    yield Solve(DAY, "tabu", 10, Target(above_reference=0.0005))
    for case in (*_airlands(data, LARGE_AIRLANDS, most_runways=1), DAY, BANDED_DAY):
        yield Solve(case, "anneal", 10)


def shifts(data: Path, scratch: Path) -> Iterator[Run]:
    """`exact` with no flight more than 1, 2 or 3 places from its place in the queue."""
    for paths, seconds in (([DAY.path], 60), ([*_linate(data), *_orly(data)], 5)):
        for path in paths:
            yield from (_proof(Case(path, 1, shift), "exact", seconds) for shift in (1, 2, 3))


def size(data: Path, scratch: Path) -> Iterator[Run]:
    """Start-up, the first run's compiling, and a day ten times as long as the thesis's."""
    for flag in ("help", "version"):
        yield Command(flag, (f"--{flag}",), Target(wall_seconds=0.5))

    # What the first run takes beyond a later one is compiling.
    fill_cache("exact")
    example = ("solve", "example10")
    first_run = Target(wall_seconds=_prepare(*example).wall_seconds + 30)
    yield Command("first run", example, first_run, {"NUMBA_CACHE_DIR": str(scratch / "numba")})

    day, queue = _simulated(scratch / "day-6300.json", "--flights=6300"), scratch / "fifo.json"
    queue.write_text(_prepare("solve", str(day), "--method=fifo", "--json").output)
    below_fifo = json.loads(queue.read_text())["cost"] - 0.01
    yield Solve(Case(day), "fifo", 5, Target(wall_seconds=5))
    yield Command(
        f"{Case(day).name} check", ("check", str(day), str(queue)), Target(wall_seconds=5)
    )
    yield Solve(Case(day), "exact", 30, Target(cost=below_fifo, wall_seconds=allowed_seconds(30)))


def congested(data: Path, scratch: Path) -> Iterator[Run]:
    """Every solver on traffic that keeps a long queue."""
    folder = data / "congested"
    gaps = {Case(folder / f"orly-4h-{hour:02}.json"): 0.05 for hour in (7, 15, 19)}
    for number, runways in product((9, 10, 11), (1, 2, 3)):
        gaps[Case(folder / f"squeezed-{number}-r{runways}.json", runways)] = 0.05
    gaps[Case(folder / "wake-day.json")] = 0.005
    for case, gap in gaps.items():
        target = Target(above_reference=0.002, gap=gap)
        yield from (Solve(case, "exact", 30, target, seed) for seed in range(3))
        yield from (
            Solve(case, name, 10, Target(above_reference=0.01)) for name in ("tabu", "anneal")
        )
        yield Solve(case, "exact", 10, one_thread=True)
        yield from (Solve(case, peer, 30) for peer in PEERS)
    overloaded, target = Case(folder / "orly-4h-11.json"), Target(infeasible=True)
    yield from (Solve(overloaded, "exact", 30, target, seed) for seed in range(3))
    yield from (Solve(overloaded, peer, 30, target) for peer in PEERS)


def unproven(data: Path, scratch: Path) -> Iterator[Run]:
    """`exact` on small cases that are hard to prove, mostly with earliness on several runways."""
    for path in sorted((data.parent / "cases" / "unproven").glob("*.json")):
        instance = read(path)
        target = Target(proven=len(instance.flights) <= 14, gap=0.1)
        yield from (Solve(Case(path, instance.runways), "exact", 10, target, s) for s in range(3))


def layouts(data: Path, scratch: Path) -> Iterator[Run]:
    """`exact`, `tabu` and CP-SAT on real airports' runways."""
    for (name, runways), number in product(LAYOUTS.items(), range(1, 11)):
        case = Case(data / "layouts" / f"{name}-{number:02}.json", runways)
        yield _proof(case, "exact", 5)
        yield Solve(case, "tabu", 5, Target(above_reference=0.01))
        yield Solve(case, "cp-sat", 5)


def days(data: Path, scratch: Path) -> Iterator[Run]:
    """`exact` on long simulated days: on one runway, and queueing at Frankfurt."""
    for flights, gap in ((5000, 0.01), (50_000, 0.05)):
        day = _simulated(scratch / f"day-{flights}.json", f"--flights={flights}")
        yield Solve(Case(day), "exact", 30, Target(gap=gap))
    layout = data / "layouts" / "frankfurt-60-01.json"
    traffic: tuple[str, ...] = (
        "--flights=1300",
        f"--layout={layout}",
        "--load=1.05",
        "--first-release=360",
    )
    traffic += ("--landing-duration=0", "--takeoff-duration=0")
    # With the thesis's windows much of the cost is there before any queue; with targets none is.
    for name, costs in (("windows", ()), ("targets", ("--targets", "--rates=60,180"))):
        day = scratch / f"frankfurt-1300-{name}.json"
        case = Case(_simulated(day, *traffic, *costs) if layout.exists() else layout, 4)
        yield Solve(case, "exact", 60, Target(gap=0.05))


def startup(data: Path, scratch: Path) -> Iterator[Run]:
    """A whole process for a solve that itself takes a moment."""
    case = Case(bundled_instances()["example10"])
    target = Target(proven=True, wall_seconds=1.1)
    yield from (Solve(case, "exact", 10, target, seed) for seed in range(5))


# Each takes the data folder, and an empty folder that lasts as long as its runs.
SUITES: dict[str, Callable[[Path, Path], Iterator[Run]]] = {
    suite.__name__: suite
    for suite in (
        orlib,
        airports,
        mip,
        heuristics,
        shifts,
        size,
        congested,
        unproven,
        layouts,
        days,
        startup,
    )
}


def _proof(case: Case, method: str, seconds: float) -> Solve:
    return Solve(case, method, seconds, Target(proven=True, seconds=seconds))


def _airlands(data: Path, numbers: Iterable[int], most_runways: int = 4) -> list[Case]:
    paths = [data / "orlib" / f"airland{number}.txt" for number in numbers]
    return [Case(path, runways) for path in paths for runways in range(1, most_runways + 1)]


def _linate(data: Path) -> list[Path]:
    return [data / "linate" / f"fpt{number:02}.json" for number in range(1, 13)]


def _orly(data: Path) -> list[Path]:
    names = [f"orly-{hour}-{flights}" for hour in (7, 11, 15, 19) for flights in (30, 40, 50)]
    return [data / "orly" / f"{name}.json" for name in names]


def _simulated(path: Path, *options: str) -> Path:
    _prepare("simulate", *options, f"--output={path}")
    return path


def _prepare(*arguments: str) -> Finished:
    """Run a command that a suite needs, and that gets no row."""
    finished = run_process([*RUNWAY_MIP, *arguments], GRACE_SECONDS)
    if finished.exit_code != 0:
        raise RuntimeError(f"runway-mip {' '.join(arguments)} failed: {finished.errors}")
    return finished
