"""What the model and the exact engines share: the record of a search, and safe reductions."""
