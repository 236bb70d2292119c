from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from runway_mip import (
    Flight,
    InputError,
    Instance,
    Layout,
    Runway,
    Schedule,
    Slot,
    plot,
    read,
    solve,
)
from runway_mip._problem.clock import Clock
from tests.files.helpers import awkward_instance

PAIR = Instance([Flight("A", (5, 6), duration=1), Flight("B", (1, 2), duration=1)], late=[(0, 1)])
PLAN = Schedule([Slot("A", 1, 4), Slot("B", 2, 8)])


def own_axes():
    return Figure().subplots()


@pytest.mark.parametrize(
    ("name", "signature"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_any_text_can_be_drawn_in_every_format(tmp_path, name, signature):
    instance = awkward_instance()
    plot(instance, solve(instance, "fifo"), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(signature)


def test_the_schedule_stands_beside_fifo():
    instance = read("example10")
    figure = plot(instance, solve(instance, "tabu", iterations=50))
    assert [ax.get_title() for ax in figure.axes] == ["tabu, feasible: cost 29", "FIFO: cost 40"]


def test_given_axes_get_the_lanes_the_flights_and_their_deviations():
    ax = own_axes()
    assert plot(PAIR, PLAN, ax=ax) is ax.figure
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        "Runway 1",
        "Runway 2",
        "A",
        "B",
    ]
    (lines,) = (found for found in ax.collections if hasattr(found, "get_segments"))
    assert [segment.tolist() for segment in lines.get_segments()] == [[[2, 2], [9, 2]]]


def test_a_whole_day_gets_panels_of_deviations_and_no_wall_of_names():
    instance = read("aicm-day")
    figure = plot(instance, solve(instance, "fifo"))
    assert len(figure.axes) == 4
    assert len(figure.axes[0].get_yticks()) < 10


def test_an_endless_window_does_not_squash_the_chart():
    ax = own_axes()
    plot(replace(PAIR, flights=[Flight("A", (-1e9, 1e9)), PAIR.flights[1]]), PLAN, ax=ax)
    assert -10 < ax.get_xlim()[0] < ax.get_xlim()[1] < 20


def test_a_window_long_before_the_flights_is_whole_and_leaves_no_room_for_names():
    ax = own_axes()
    plot(
        replace(PAIR, flights=[Flight("A", (-220, -200), duration=1), PAIR.flights[1]]), PLAN, ax=ax
    )
    assert ax.get_xlim()[0] < -220
    assert not {"A", "B"} & {text.get_text() for text in ax.texts}


def test_the_axis_shows_clock_times():
    ax = own_axes()
    plot(replace(PAIR, clock=Clock("hh:mm")), PLAN, ax=ax)
    assert "00:04" in [label.get_text() for label in ax.get_xticklabels()]


def test_a_broken_schedule_is_drawn_and_marked():
    ax = own_axes()
    plot(PAIR, Schedule([Slot("A", 0, 4), Slot("Z", 1, 0)]), ax=ax)
    assert ax.get_title().endswith("3 violations")


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.png"):
        plot(PAIR, PLAN, tmp_path / "a.doc")


def test_a_layout_names_the_lanes_and_shades_the_closures():
    layout = Layout([Runway("25C"), Runway("$18", closed=[(2, 6), (1e6, 2e6)])])
    ax = own_axes()
    plot(replace(PAIR, layout=layout), PLAN, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()][:2] == [
        "Runway 25C",
        r"Runway \$18",
    ]
    (closures,) = (found for found in ax.collections if found.get_hatch())
    box = closures.get_paths()[0].get_extents()
    assert (box.x0, box.x1, (box.y0 + box.y1) / 2) == pytest.approx((2, 6, ax.get_yticks()[1]))
    assert ax.get_xlim()[1] < 20


def test_a_runway_that_the_layout_lacks_is_a_violation():
    ax = own_axes()
    plot(replace(PAIR, layout=Layout([Runway("25C")])), PLAN, ax=ax)
    assert ax.get_title().endswith("1 violation")


def test_fifo_is_no_baseline_where_it_has_no_times_to_go_by():
    assert "no releases, so no baseline" in plot(PAIR, PLAN).axes[1].get_title()


def test_a_notebook_can_show_the_figure_without_pyplot():
    assert plot(PAIR, PLAN)._repr_png_().startswith(b"\x89PNG")
