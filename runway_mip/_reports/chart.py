"""A figure that needs no pyplot, and so leaves the caller's own figures and backend alone."""

import io
import warnings
from pathlib import Path

from matplotlib.figure import Figure


class Chart(Figure):
    """Shows itself in a notebook, which a plain figure does only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        save_chart(self, image, "png")
        return image.getvalue()


def save_chart(figure: Figure, target: Path | io.BytesIO, kind: str | None = None) -> None:
    """Write the figure, by default in the format that the path's suffix names."""
    with warnings.catch_warnings():
        # A letter that the font lacks shows as a box, which needs no warning each time.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        figure.savefig(target, format=kind, dpi=130)
