"""What a researcher may vary in `mip`."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class MipParameters:
    """Parameters of ``mip``."""
