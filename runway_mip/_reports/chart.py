"""What the charts share. They use no pyplot, so the caller's figures and backend are left alone."""

import io
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from runway_mip._files.text.messages import printable
from runway_mip._problem.clock import DAY, SECONDS_IN
from runway_mip._problem.instance import Instance
from runway_mip._reports.colours import SEPARATION
from runway_mip._reports.figures import time_text

LONGEST_LABEL = 18
_CLOCK_STEPS = [60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)]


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


def label_times(ax: Axes, instance: Instance) -> None:
    """Scale and label the axis of time, in the instance's way of writing it."""
    ax.autoscale(axis="x")
    ax.set_axisbelow(True)
    ax.grid(axis="x", color=SEPARATION, linewidth=0.6)
    if instance.clock is None:
        ax.set_xlabel(f"Time ({instance.time_unit})")
        return
    unit = SECONDS_IN[instance.time_unit]
    left, right = ax.get_xlim()
    least = (right - left) * unit / (4 if instance.clock.style == "iso" else 8)
    step = next((step for step in _CLOCK_STEPS if step >= least), (least // DAY + 1) * DAY)
    ax.xaxis.set_major_locator(MultipleLocator(step / unit))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda time, _: time_text(instance, time).replace("T", "\n"))
    )
    ax.set_xlabel("Time")


def chart_text(text: str, longest: int = 200) -> str:
    """Shorten a user's text, and keep its dollar signs from starting a formula."""
    text = printable(text)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")
