"""The suites: our methods on a set of cases, with the peers and the baseline beside a sample."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec

from benchmarks import cases
from benchmarks.cases import BANDED_DAY, Case, CaseSet, classic, folder
from benchmarks.log import Job, Log, Row, label
from benchmarks.options import ALL, Options, given, spread
from benchmarks.part import Part
from benchmarks.solving import BASELINE, solve_job
from benchmarks.tables import of, proven_cases
from benchmarks.targets import Target, baseline_misses, dearer_than_tabu, faults, target_misses


@dataclass(frozen=True)
class Suite:
    """A set of cases, and how it is run.

    Attributes
    ----------
    sample, peer_sample, baseline_sample
        How many cases our methods, the peers and the baseline get. Each is part of the first.
    against_tabu
        Whether `tabu` gets half the time on what `exact` leaves open. It cannot beat a proof.
    """

    name: str
    title: str
    cases: CaseSet
    time_limit: float
    target: Target
    sample: int = ALL
    methods: tuple[str, ...] = ("exact",)
    peers: tuple[str, ...] = ("cp-sat",)
    peer_sample: int = 1
    baseline_sample: int = 0
    against_tabu: bool = True

    @property
    def part(self) -> Part:
        """The suite as a part."""
        return Part(self.name, self.measure, self.misses)

    def measure(self, log: Log, options: Options) -> None:
        """Run it."""
        whole = self.cases(options)
        if not whole:
            print(f"{self.name}: skipped, since its data is not in {options.data}")
        limit = given(options.time_limit, self.time_limit)
        if self.methods != ("exact",):
            log.run(self._jobs(whole, limit, options, threads=1), side_by_side=True)
            return
        log.run(self._jobs(whole, limit, options))
        if self.against_tabu:
            exact = of(log.rows, "exact")
            unproven = {row["case"] for row in exact} - proven_cases(exact)
            jobs = (
                solve_job(case, "tabu", options, time_limit=limit / 2, threads=1)
                for case in options.sampled(whole, self.sample)
                if case.name in unproven
            )
            log.run(jobs, side_by_side=True)

    def misses(self, rows: list[Row]) -> Iterator[str]:
        """Yield what the rows miss."""
        yield from faults(rows)
        for own in filter(None, (of(rows, method) for method in self.methods)):
            yield from target_misses(self.target, own)
        yield from baseline_misses(rows)
        yield from (
            f"{label(row)}: tabu is cheaper in half the time" for row in dearer_than_tabu(rows)
        )

    def _jobs(
        self, whole: list[Case], limit: float, options: Options, threads: int | None = None
    ) -> Iterator[Job]:
        sizes = dict.fromkeys(self.methods, ALL)
        if options.baseline and self.baseline_sample:
            sizes[BASELINE] = given(options.sample, self.baseline_sample)
        for peer in self.peers:
            if peer == "cp-sat" and find_spec("ortools") is None:
                print(f"{self.name}: CP-SAT is skipped, since the extra `peers` is not installed")
            else:
                sizes[peer] = given(options.peer_sample, self.peer_sample)
        samples = {solver: spread(whole, size) for solver, size in sizes.items()}
        # Case by case, so that a drift in the machine's speed falls on all solvers alike.
        for case in options.sampled(whole, self.sample):
            for solver in (solver for solver, sample in samples.items() if case in sample):
                for seed in (0,) if solver in self.peers else options.seeds:
                    yield solve_job(
                        case,
                        solver,
                        options,
                        time_limit=limit,
                        threads=threads,
                        seed=seed,
                        set_size=len(whole),
                    )


_PROVEN = Target(proven=1)
# fmt: off
SUITES = (
    Suite("orlib", "OR-Library, 10 to 500 flights on 1 to 4 runways", cases.orlib, 10, _PROVEN,
          peers=("cp-sat", "highs"), peer_sample=4, baseline_sample=ALL),
    Suite("airports", "Linate, Orly, mixed traffic and the thesis's day", cases.airports, 30,
          _PROVEN, peers=()),
    Suite("shifts", "Those of one runway, with shifts of at most 1, 2 or 3", cases.shifts, 30,
          _PROVEN, peers=()),
    Suite("layouts", "Lieder and Stolletz's runway layouts", folder("layouts"), 5, _PROVEN,
          peer_sample=2, baseline_sample=40),
    Suite("congested", "Long queues, 100 to 630 flights", folder("congested"), 30,
          Target(gap=0.01, excess=0.002), baseline_sample=4),
    Suite("wt40", "Weighted tardiness, 40 jobs", classic("wt40"), 5, _PROVEN, peer_sample=2),
    Suite("wt100", "Weighted tardiness, 100 jobs", classic("wt100"), 30,
          Target(proven=0.9, gap=0.005, best=1), sample=10),
    Suite("parallel", "Weighted tardiness on 2 or 4 machines", classic("parallel"), 30,
          Target(proven=0.75, gap=0.01, excess=0.001), sample=6),
    Suite("setups", "Weighted tardiness with set-up times, 60 jobs", classic("setups"), 30,
          Target(proven=0.8, excess=0.005), sample=6),
    Suite("landings-100", "100 landings with deadlines, many infeasible", classic("landings-100"),
          30, _PROVEN),
    Suite("unproven", "Awkward mixes of rules, 7 to 36 flights", folder("../cases/unproven"), 10,
          Target(gap=0.1)),
    Suite("frankfurt", "1,300 flights that queue at Frankfurt", cases.frankfurt, 60,
          Target(gap=0.05), peers=()),
    Suite("banded-day", "The thesis's day under banded costs", lambda _: [BANDED_DAY], 30,
          Target(gap=0.001), peers=(), against_tabu=False),
    Suite("longest-day", "50,000 simulated flights", cases.longest_day, 30, Target(gap=0.05),
          peers=(), against_tabu=False),
    Suite("tabu-wt100", "`wt100`", classic("wt100"), 5, Target(best=0.9, excess=0.001),
          sample=20, methods=("tabu",), peers=()),
    Suite("heuristics", "`congested`", folder("congested"), 10, Target(excess=0.01),
          sample=3, methods=("tabu", "anneal"), peers=()),
)
# fmt: on
