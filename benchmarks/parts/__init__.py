"""Every part, in the order in which they run."""

from benchmarks.parts import (
    ablation,
    alternatives,
    certificates,
    objectives,
    open_model,
    replay,
    soundness,
    startup,
    study,
    suites,
)

PARTS = {
    part.name: part
    for part in (
        startup.PART,
        certificates.PART,
        *(suite.part for suite in suites.SUITES),
        objectives.PART,
        open_model.PART,
        replay.PART,
        soundness.PART,
        study.PART,
        ablation.ENGINES,
        ablation.SPECIAL,
        ablation.MOVES,
        alternatives.PART,
    )
}
