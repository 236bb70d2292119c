"""The sets of cases. One whose data is absent is empty."""

import gzip
import json
import random
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.options import Options
from benchmarks.process import RUNWAY_MIP, run_process
from benchmarks.references import Reference, find_reference
from runway_mip import Flight, Instance, Precedence, Rules, read, write
from runway_mip._files.bundled import bundled_instances
from runway_mip._problem.objectives import Objective


@dataclass(frozen=True)
class Case:
    """An instance file on so many runways, with the values that its set gives for it, if any."""

    path: Path
    runways: int = 1
    max_shift: int | None = None
    published: Reference | None = None
    objective: Objective | None = None

    @property
    def name(self) -> str:
        """Such as ``airland9-r2``, or ``fpt01-r1-k3`` under a shift limit."""
        shift = "" if self.max_shift is None else f"-k{self.max_shift}"
        objective = "" if self.objective is None else f"-{self.objective}"
        return f"{self.path.stem}-r{self.runways}{shift}{objective}"

    @property
    def reference(self) -> Reference | None:
        """The best cost and bound known."""
        if self.objective is not None:
            return None
        known = self.published or find_reference(self.path.stem, self.runways)
        # A shift limit may raise the optimum, but cannot lower it.
        return Reference(None, known.bound) if known and self.max_shift is not None else known

    def read(self) -> Instance:
        """Return the instance with the case's runways and rule."""
        instance = read(self.path)
        if self.max_shift is not None:
            instance = replace(instance, rules=replace(instance.rules, max_shift=self.max_shift))
        return replace(
            instance, runways=self.runways, objective=self.objective or instance.objective
        )


CaseSet = Callable[[Options], list[Case]]
DAY = Case(bundled_instances()["aicm-day"])
BANDED_DAY = Case(bundled_instances()["aicm-day-banded"])


def orlib(options: Options) -> list[Case]:
    """airland1-13, each on one to four runways."""
    paths = _files(options.data / "orlib", "airland*.txt")
    return [Case(path, runways) for path in paths for runways in (1, 2, 3, 4)]


def airports(options: Options) -> list[Case]:
    """Linate, Orly, mixed traffic and the thesis's day."""
    return [*(c for name in ("linate", "orly", "mixed") for c in folder(name)(options)), DAY]


def shifts(options: Options) -> list[Case]:
    """The airports of one runway, with no flight over 1, 2 or 3 places from its turn."""
    single = [case for case in airports(options) if case.runways == 1]
    return [replace(case, max_shift=shift) for case in single for shift in (1, 2, 3)]


def folder(name: str) -> CaseSet:
    """Return the set of the JSON files in a folder, which is named from the data folder."""
    return lambda options: [_own(path) for path in _files(options.data / name, "*.json")]


def classic(name: str) -> CaseSet:
    """Return a set from the scheduling literature, kept as JSON lines with its known costs."""

    def unpack(options: Options) -> list[Case]:
        source, cases = options.data / "classic" / f"{name}.jsonl.gz", []
        lines = gzip.decompress(source.read_bytes()).splitlines() if source.exists() else []
        for line in map(json.loads, lines):
            instance, known = line["instance"], Reference(line["best_known"], line["optimum"] or 0)
            path = options.scratch / f"{instance['name']}.json"
            path.write_text(json.dumps(instance), encoding="utf-8")
            cases.append(Case(path, instance.get("runways", 1), published=known))
        return cases

    return unpack


def frankfurt(options: Options) -> list[Case]:
    """1,300 flights, 5% more than FIFO can serve, each due as it joins the queue."""
    layout = options.data / "layouts" / "frankfurt-60-01.json"
    traffic = ["--flights=1300", f"--layout={layout}", "--load=1.05", "--first-release=360"]
    traffic += ["--landing-duration=0", "--takeoff-duration=0", "--targets", "--rates=60,180"]
    return [_simulated(options.scratch / "frankfurt-1300.json", traffic)] if layout.exists() else []


def longest_day(options: Options) -> list[Case]:
    """As many flights as an instance may have."""
    return [_simulated(options.scratch / "day-50000.json", ["--flights=50000"])]


def turnarounds(options: Options) -> list[Case]:
    """70 flights in a fixed order, on no tick, with gaps that bind between more than neighbours."""
    draw, flights = random.Random(0).uniform, []
    for number in range(70):
        wanted = 100 + 3 * number + draw(0, 2)
        early, late = ((0.0, draw(1, 3)),), ((0.0, draw(1, 3)),)
        flights.append(Flight(f"f{number}", (wanted, wanted), duration=2, early=early, late=late))
    gaps = tuple(Precedence(f"f{n}", f"f{n + 3}", draw(8, 11)) for n in range(67))
    path = options.scratch / "turnarounds.json"
    write(Instance(tuple(flights), rules=Rules(precedences=gaps, window_order=True)), path)
    return [Case(path)]


def _files(place: Path, pattern: str) -> list[Path]:
    """Sort airland2 before airland10."""
    paths = (path.resolve() for path in place.glob(pattern))
    return sorted(paths, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(9), path.name))


def _own(path: Path) -> Case:
    return Case(path, read(path).runways)


def _simulated(path: Path, traffic: list[str]) -> Case:
    finished = run_process([*RUNWAY_MIP, "simulate", *traffic, f"--output={path}"])
    if finished.exit_code != 0:
        raise RuntimeError(f"{path.name} could not be simulated: {finished.errors}")
    return _own(path)
