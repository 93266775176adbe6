"""The diagrams as they are described, and as the workbench gets them. test_report.py has them as figures."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, nrtl_gammas, simulated_binary

import stillroom
from stillroom.app.pages import plots
from stillroom.views.diagrams import diagrams
from stillroom.views.diagrams.canvas import COLOURS, Canvas
from stillroom.views.diagrams.units import Units


def drawn(results, system, title, **units):
    canvas = Canvas(results, system, Units(units), whole=True)
    return plots.figure(diagrams(canvas)[title].draw())


def measured(figure, axis="x"):
    return [own for own in figure["data"] if "customdata" in own and own["xaxis"] == axis]


@pytest.fixture(scope="module")
def fitted():
    return stillroom.fit("nrtl", KAMIHAMA)


def test_values_titles_and_labels_follow_the_units(fitted):
    figure = drawn(
        fitted, "ethanol + water", "T-x-y and y-x at 759.8 mmHg", temperature="degF", pressure="mmHg"
    )
    points = fitted.points.set_index("point").loc[(trace := measured(figure)[-1])["customdata"]]
    assert figure["layout"]["yaxis"]["title"]["text"] == "T / degF"
    assert trace["x"] == points.x1.tolist()
    assert trace["y"] == pytest.approx((points["T"] * 1.8 - 459.67).tolist())
    curve = next(own for own in figure["data"] if own["meta"]["label"] == "nrtl")
    assert curve["y"][0] == pytest.approx(212, abs=0.1)  # water boils


@pytest.mark.parametrize(("basis", "expected"), [("wt%", 33.3), ("% ABV", 40.0)])
@pytest.mark.parametrize("turned", [False, True])
def test_a_binary_is_shown_by_mass_or_by_strength(basis, expected, turned):
    """40 % by volume is 33.3 % by mass (OIML R 22), which is 16.33 mol %."""
    names = ("water", "ethanol") if turned else ("ethanol", "water")
    x = np.array([0.1633, 0.4, 0.6, 0.8])
    data = simulated_binary(x=1 - x if turned else x, names=names)
    figure = drawn(
        stillroom.fit("nrtl", data), " + ".join(names), "T-x-y and y-x at 101.3 kPa", composition=basis
    )
    of_water = turned and basis == "wt%"
    assert measured(figure, "x2")[0]["x"][0] == pytest.approx(
        100 - expected if of_water else expected, abs=0.05
    )
    assert figure["layout"]["xaxis2"]["title"]["text"].startswith("wt% water" if of_water else basis)


def test_a_difference_of_temperatures_has_no_offset(fitted):
    (trace,) = measured(drawn(fitted, "ethanol + water", "Residuals, nrtl", temperature="degF"))
    rows = fitted.residuals.query("variable == 'T'").set_index("point").loc[trace["customdata"]]
    assert trace["y"] == pytest.approx((1.8 * (rows.measured - rows.calculated)).tolist())


def test_points_imply_the_activity_coefficients_that_they_were_simulated_with():
    b, T = [[0, -29.0], [625.0, 0]], 330.0
    results = stillroom.fit("wilson", data := simulated_binary(T=T))
    figure = drawn(results, "ethanol + water", "Activity coefficients and volatility at 330.00 K")
    for i, trace in zip((1, 0), measured(figure), strict=True):
        assert trace["y"] == pytest.approx([nrtl_gammas([x, 1 - x], T, b)[i] for x in trace["x"]], rel=1e-3)
    (volatility,) = measured(figure, "x2")
    assert volatility["y"] == pytest.approx((data.y1 / data.x1 * (1 - data.x1) / (1 - data.y1)).tolist())


def test_the_workbench_has_every_condition_and_the_report_says_what_it_leaves_out():
    results = stillroom.curate(pd.concat(simulated_binary(T=300.0 + 5 * k) for k in range(8)))
    figures = results.figures("ethanol + water")
    assert len(figures) == 6 and all("6 of 8 conditions" in own.get_suptitle() for own in figures.values())
    every = diagrams(Canvas(results, "ethanol + water", whole=True))
    reached = {point for own in every.values() for trace in own.draw()[0].traces for point in trace.points}
    assert reached == set(results.points.point)


@pytest.mark.parametrize("system", ["eugenol", "methanol + ethanol + water", "butan-1-ol + water"])
def test_each_figure_is_json_and_marks_only_points_that_exist(bundled, system):
    for diagram in diagrams(Canvas(bundled, system, whole=True)).values():
        figure = json.loads(json.dumps(plots.figure(diagram.draw()), allow_nan=False))
        assert any(any(trace["y"]) for trace in figure["data"])
        assert {point for trace in figure["data"] for point in trace.get("customdata", ())} <= {
            *bundled.points.point
        }


def test_a_compounds_name_is_no_markup_to_plotly():
    results = stillroom.curate(pd.read_csv(KAMIHAMA).assign(component_1="<a href=x>oil</a>"))
    figure = drawn(results, results.points.system[0], "T-x-y and y-x at 101.3 kPa")
    assert "&lt;a href" in figure["layout"]["xaxis"]["title"]["text"]


def test_the_colours_are_okabe_and_itos_and_no_two_sources_share_a_marker_and_a_colour():
    from matplotlib.colors import to_hex

    palette = [(230, 159, 0), (86, 180, 233), (0, 158, 115), (0, 114, 178), (213, 94, 0), (204, 121, 167)]
    assert {own.lower() for own in COLOURS[:-1]} == {to_hex(np.divide(own, 255)) for own in palette}
    data = simulated_binary(x=np.linspace(0.02, 0.98, 9)).assign(source=list("abcdefghi"))
    traces = measured(drawn(stillroom.curate(data), "ethanol + water", "T-x-y and y-x at 101.3 kPa"), "x2")
    assert len({trace["marker"]["symbol"] for trace in traces}) == 9
