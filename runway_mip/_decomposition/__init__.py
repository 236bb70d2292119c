"""Cuts a problem into blocks whose bounds add up, for `exact` and `mip` alike."""
