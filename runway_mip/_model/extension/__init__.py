"""What a user has added to the open model, as arrays that any block's model can take in."""
