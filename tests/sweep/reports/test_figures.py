"""What figures show, read from their axes."""

from itertools import product
from xml.etree import ElementTree

import numpy as np

from sweep.analysis.baseline import versus_baseline
from sweep.core.goal import Goal
from sweep.reports import figures, plots
from sweep.reports.difference_map import colour_scale, difference_map
from sweep.reports.document import Figure
from sweep.reports.drawing import drawn, render
from sweep.reports.naming import Names
from tests.sweep.analysis.made_up import dataset

A, B = "algorithm.a", "algorithm.b"
NOISE = np.array([0, 0.01, -0.01, 0.02, -0.02])


def test_the_map_has_each_difference_in_its_place_and_marks_the_clear_ones():
    gains = {(10, 21): 2, (10, 5): 0, (4, 21): -3, (4, 5): 1, (1, 21): 0, (1, 5): 0}
    cells = (
        ({A: a, "network.nodes": n}, gain + np.roll(NOISE, a)) for (a, n), gain in gains.items()
    )
    data = dataset(*cells)
    figure = difference_map(versus_baseline(data, {A: 1}), Names(data, {A: 1}), "fitness")
    with drawn(figure) as canvas:
        (axes,) = canvas.axes
        mesh, better, worse = axes.collections
        assert mesh.get_array().round(6).tolist() == [[1, -3], [0, 2]]
        assert [label.get_text() for label in axes.get_yticklabels()] == ["a 4", "a 10"]
        assert [text.get_text().strip() for text in axes.texts[-3:]] == ["nodes", "5", "21"]
        assert better.get_offsets().astype(int).tolist() == [[0, 0], [1, 1]]
        assert worse.get_offsets().astype(int).tolist() == [[1, 0]]


def test_one_huge_loss_does_not_wash_out_the_map():
    scale = colour_scale(np.array([0.004, -0.003, 0.005, -1e6]))
    assert scale(0) == 0.5 and scale(0.005) > 0.7


def test_a_legend_covers_no_data_and_control_characters_leave_the_svg_well_formed():
    lines = [plots.points([0, 1], [n, n], f"a long name\x01 of setting {n}") for n in range(13)]
    raw = plots.panel("x\x02", "y", *lines, lambda axes: axes.text(0, 0, "\x0b"))
    for panels in [raw], [raw, plots.panel("x", "y", *lines[::-1])]:
        with drawn(Figure("f", "F", panels)) as canvas:
            legends = [*canvas.legends, *filter(None, (a.get_legend() for a in canvas.axes))]
            assert len(legends) == len(panels)
            for legend, axes in product(legends, canvas.axes):
                assert not legend.get_window_extent().overlaps(axes.get_window_extent())
    svg = ElementTree.fromstring(render(Figure("f", "F", [raw]))["svg"])
    assert r"a long name\x01 of setting 12" in svg.itertext()


def test_a_heat_map_shows_real_cells_of_the_real_metric():
    grid = product((10, 4), (1, 2), (0, 100))
    data = dataset(*(({A: a, B: b, "algorithm.c": c}, [a + b + c]) for a, b, c in grid))
    data.goal = Goal("loss", is_maximised=False)
    for result in data.finished():
        result.metrics["loss"] = result.metrics["fitness"]
    (figure,) = figures.heat_figure(Names(data.judged_by(data.goal)), [A, B])
    with drawn(figure) as canvas:
        axes, bar = canvas.axes
        assert axes.collections[0].get_array().tolist() == [[5, 11], [6, 12]]
        assert (axes.get_title(), bar.get_ylabel()) == ("c 0", "loss")
    one_at_a_time = dataset(*(({A: a, B: b}, [1]) for a, b in [(1, 1), (1, 2), (2, 1)]))
    assert not list(figures.heat_figure(Names(one_at_a_time), [A, B]))


def test_every_instance_has_a_panel_and_a_setting_keeps_its_colour():
    grid = [(a, n) for n in range(27) for a in (1, 2) if (a, n) != (1, 0)]
    data = dataset(*(({A: a, "network.nodes": n}, [a]) for a, n in grid))
    for result in data.finished():
        result.curve = [(1, 1, result.metrics["fitness"])]
    (figure,) = figures.convergence_figure(Names(data))
    assert len(figure.panels) == 27
    with drawn(Figure("f", "F", figure.panels[:2])) as canvas:
        first, second = ({n.get_label(): n.get_color() for n in a.lines} for a in canvas.axes)
    assert first["a 2"] == second["a 2"] != second["a 1"]
