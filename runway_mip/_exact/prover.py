"""The order in which the engines try to prove one block, with ever more effort."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

from runway_mip._exact.engines import Engines
from runway_mip._progress.search import Search

# A sweep this narrow is quicker than working out a bound for it.
PLAIN_WIDTH = 400
FIRST_WIDTH = 100
_WIDENING = 4
_ASCENT_STEPS = 100
# Narrower limits often let a programme in, which is worth two rounds before loading Pyomo.
_FIRST_MODEL_ROUND = 2
_FIRST_MODEL_SECONDS = 0.4
_LONGEST_MODEL_SECONDS = 1e5
_SLOW_SWEEP_SECONDS = 0.5


def proof_steps(search: Search, fair_share: Callable[[], float]) -> Iterator[str]:
    """Run the engines in turn, yielding the name of each after it has run.

    The steps end when no engine can do more. `fair_share` gives the seconds that the block may
    spend on work that cannot be paused.
    """
    engines = Engines(search)
    engines.check_limits()
    yield "limits"
    if (programme := engines.choose_programme()) is not None:
        engines.sweep(programme, PLAIN_WIDTH, gives_up=True)
        yield programme.name
    engines.start_lagrangian(fair_share() / 2)
    width, model_seconds, sweeps_ahead_by = FIRST_WIDTH, _FIRST_MODEL_SECONDS, 0.0
    for round_number in count():
        steps = _ASCENT_STEPS * (1 + round_number // 2)
        sweeps_ahead_by -= _timed(partial(engines.ascend, steps, fair_share() / 3))
        yield "lagrangian"
        if sweeps_ahead_by > _SLOW_SWEEP_SECONDS and engines.can_ascend:
            # A slow sweep needs a better bound more than it needs width.
            continue
        if (programme := engines.choose_programme()) is not None:
            seconds = _timed(partial(engines.sweep, programme, width))
            width, sweeps_ahead_by = width * _WIDENING, sweeps_ahead_by + seconds
            yield programme.name
            if engines.has_waits and seconds > _SLOW_SWEEP_SECONDS:
                # Many waits can swamp the programme where the model does well.
                engines.solve_model(seconds)
                yield "model"
        elif round_number >= _FIRST_MODEL_ROUND or not engines.can_ascend:
            # HiGHS starts afresh each time, so a block with the clock to itself takes it all.
            is_alone = fair_share() >= search.seconds_left() and not engines.can_ascend
            is_last = is_alone or model_seconds >= min(fair_share(), _LONGEST_MODEL_SECONDS)
            took_the_time = engines.solve_model(fair_share() if is_last else model_seconds)
            yield "model"
            if is_last and not took_the_time and not engines.can_ascend:
                return
            model_seconds *= 3


def _timed(work: Callable[[], None]) -> float:
    began = time.monotonic()
    work()
    return time.monotonic() - began
