"""What the tests of the model share."""

from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import Proof

AIDED, PLAIN = MipParameters(), MipParameters().plain()


def prove(search):
    """Give the whole problem to one model, with no heuristic."""
    proof = Proof(search, PLAIN if search.options.textbook else AIDED)
    proof.take_turn()
    return proof
