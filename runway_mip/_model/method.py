"""The method `mip`: block by block, and only the MIP solver to prove them."""

import math

from runway_mip._arrays.problem import Plan
from runway_mip._decomposition.blocks import Block, Blocks
from runway_mip._decomposition.frame import with_exact_sums
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import TOO_LARGE, Proof, add_statistics
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import ideal_starts
from runway_mip_heuristics.local_search.annealing import anneal
from runway_mip_heuristics.local_search.tabu import tabu_search

FIRST_TURN, GROWTH = 0.25, 2
_TABU_WORK_PER_FLIGHT, _MOST_TABU_WORK = 2e-3, 3.0
# Of the work since they last ran, whenever the turns have grown.
_HEURISTICS_SHARE = 0.25


def solve_mip(search: Search, parameters: MipParameters = MipParameters()) -> None:
    """Search until the plan is proven optimal, the problem infeasible, or the budget spent."""
    _Mip(search, parameters.plain() if search.options.textbook else parameters).run()


def tabu_start(search: Search) -> Plan:
    """Offer and return the best plan of a short tabu search, which may break a rule."""
    control = search.control(min(_TABU_WORK_PER_FLIGHT * search.problem.size, _MOST_TABU_WORK))
    plan = tabu_search(with_exact_sums(search.problem), control, search.plan or search.attempt)
    search.offer(plan)
    return plan


class _Mip:
    def __init__(self, search: Search, parameters: MipParameters) -> None:
        self._search, self._parameters = search, parameters
        self._has_heuristics = search.options.heuristics and parameters.warm_start
        problem = search.problem
        guide = tabu_start(search) if self._has_heuristics else search.plan or search.attempt
        if search.statistics is not None and self._has_heuristics and search.plan is not None:
            search.statistics.warm_start_cost = search.cost
        guide = guide or Plan(problem.allowed.argmax(axis=1), ideal_starts(problem))
        self._blocks = Blocks(search, guide, splits=parameters.blocks)
        self._proofs: dict[Block, Proof] = {}
        self._turns: dict[Block, float] = {}

    def run(self) -> None:
        search, blocks = self._search, self._blocks
        longest_turn, improved_at = FIRST_TURN, search.budget.spent
        while not search.should_stop():
            turns = {block: self._turns.get(block, FIRST_TURN) for block in blocks.open_blocks()}
            work = min(turns.values(), default=0.0)
            if work > longest_turn > GROWTH * FIRST_TURN:
                self._improve(_HEURISTICS_SHARE * (search.budget.spent - improved_at))
                improved_at = search.budget.spent
            longest_turn = max(longest_turn, work)
            for block in sorted(turns, key=self._gap, reverse=True):
                if turns[block] == work and not search.should_stop():
                    self._take_turn(block, work)
            if not blocks.assemble() and not blocks.open_blocks():
                break
        blocks.assemble()
        final = [(self._proofs.get(block), block.bound) for block in blocks]
        add_statistics(search, final)
        search.parts = blocks.parts()
        if not search.should_stop():
            self._give_up([proof.obstacle for proof, _ in final if proof and proof.obstacle])

    def _gap(self, block: Block) -> float:
        return self._proofs[block].search.cost - block.bound if block in self._proofs else math.inf

    def _take_turn(self, block: Block, work: float) -> None:
        if block not in self._proofs:
            # With no aid at all, even the first schedule is the solver's.
            is_aided = self._has_heuristics or self._parameters.blocks
            search = self._blocks.subproblem(block, retimes=is_aided)
            if self._has_heuristics and not search.is_closed:
                tabu_start(search)
            self._proofs[block] = Proof(search, self._parameters, block.stretches)
        proof = self._proofs[block]
        if proof.search.problem.size == self._search.problem.size:
            proof.search.on_change = lambda _: self._blocks.show(block, proof.search)
        proof.take_turn(work)
        self._turns[block] = GROWTH * work
        self._blocks.record(block, proof.search, "model")
        block.is_over |= proof.obstacle is not None

    def _improve(self, work: float) -> None:
        search = self._search
        for improve in (anneal, tabu_search) if self._has_heuristics else ():
            problem, start = with_exact_sums(search.problem), search.plan or search.attempt
            search.offer(improve(problem, search.control(work / 2), start))

    def _give_up(self, obstacles: list[str]) -> None:
        search, reason = self._search, "the times are too large for a proof in double precision"
        if TOO_LARGE in obstacles and self._has_heuristics:
            self._improve(math.inf)
            obstacles = [f"{TOO_LARGE}, so heuristics ran instead"]
        if not search.is_closed:
            search.reason = obstacles[0] if obstacles else reason
