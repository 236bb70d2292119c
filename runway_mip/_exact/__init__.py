"""The method `exact`: blocks, dynamic programmes, a Lagrangian bound, and the model."""
