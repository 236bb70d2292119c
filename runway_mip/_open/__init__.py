"""`build_model` and `solve_model`. See docs/open-model.md."""
