import html
import re

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, RAW, nrtl_gammas, simulated_binary
from scipy.optimize import brentq
from thermo import NRTL

import stillroom
from regress.equilibrium.flash import flash
from stillroom.views.diagrams import binodal


@pytest.mark.parametrize(
    ("system", "titles"),
    [
        ("water + ethanol", ["T-x-y and y-x at 101.3 kPa", "P-x-y and y-x at 323.15 K", "Residuals, nrtl"]),
        ("methanol + ethanol + water", ["Volatility at high dilution", "Parity, nrtl-t"]),
        pytest.param("limonene + alpha-pinene", ["Density isotherms at x1 = 0.5036"], marks=pytest.mark.slow),
        ("eugenol", ["Vapour pressure: arc and deviations", "Heat-capacity difference"]),
    ],
)
def test_figures(bundled, system, titles):
    figures = bundled.figures(system)
    for title in titles:
        assert all(axes.get_xlabel() and axes.get_ylabel() and axes.lines for axes in figures[title].axes)


def drawn(axes, label):
    """The points of each line with that label."""
    return [line.get_xydata() for line in axes.lines if line.get_label() == label]


def test_the_three_phase_line_is_flat_from_liquid_to_liquid(bundled):
    left, right = bundled.figures("butan-1-ol + water")["T-x-y and y-x at 101.3 kPa"].axes
    state = bundled.predict(model="nrtl", system="butan-1-ol + water", x1=0.2, P=101300).iloc[0]
    for axes, level in ((left, state["T"]), (right, state.y1)):
        x, y = drawn(axes, "nrtl")[0].T
        flat = x[np.abs(y - level) < 1e-5]
        assert [flat.min(), flat.max()] == pytest.approx([state.x1_I, state.x1_II], rel=1e-4)
        assert len(flat) == ((x >= flat.min()) & (x <= flat.max())).sum()
    assert drawn(left, "calculated heteroazeotrope")[0][0] == pytest.approx([state.y1, state["T"]])


def flash_of(ln_gamma):
    """Stands for a fit's predictions."""

    def call(T=300.0, **given):
        z = np.array([*given.values(), np.maximum(1 - sum(given.values()), 0)])
        found = flash(lambda x, T, _: list(ln_gamma(np.array(x), T)), z, T + 0 * z[0], {})
        found = found.along(np.eye(len(z))[0])
        ends = {"I": found.first, "II": found.second}
        columns = {f"x{i + 1}_{name}": x[i] for name, x in ends.items() for i in range(len(z))}
        return (
            pd.DataFrame(columns)
            .where(pd.Series(found.phases == 2), axis=0)
            .assign(T=T, phases=found.phases, **given)
        )

    return call


def regular(A12, A13, A23):
    """A simulated regular solution."""

    def ln_gamma(x, T):
        pull = np.tensordot([[0, A12, A13], [A12, 0, A23], [A13, A23, 0]], x, 1)
        return pull - (x * pull).sum(axis=0) / 2

    return flash_of(ln_gamma)


@pytest.mark.parametrize("size", [1, 30])
def test_a_binodal_closes_at_its_critical_point(size):
    """Flory and Huggins's is known exactly, and is lopsided for a large molecule."""

    def ln_gamma(x, T):
        volume, chi = size * x[0] + x[1], (1 + size**-0.5) ** 2 / 2 * 333 / T
        own = ((size / volume, size * (x[1] / volume) ** 2), (1 / volume, (size * x[0] / volume) ** 2))
        return [np.log(ratio) + 1 - ratio + chi * square for ratio, square in own]

    (gap,) = binodal.of_binary(flash_of(ln_gamma), 280, 350)
    assert gap.closed == (False, True)
    assert gap.T[-1] == pytest.approx(333, abs=0.1)
    assert gap.lean[-1] < 1 / (1 + size**1.5) < gap.rich[-1]


@pytest.mark.parametrize(
    ("A", "parts", "loop"),
    [((3, 0, 0), 1, False), ((3, 2.6, 0), 2, False), ((0, -12, 0), 1, True), ((1, 1, 1), 0, False)],
    ids=["type I", "type II", "island", "miscible"],
)
def test_the_shapes_of_ternary_binodals(A, parts, loop):
    found = binodal.of_ternary(regular(*A), np.zeros((0, 3)))
    assert len(found.parts) == parts
    assert not len(found.three)
    for part in found.parts:
        assert (part[0] == part[-1]).all() if loop else part[[0, -1]].min(axis=1).max() < 1e-12


def test_no_binodal_crosses_three_liquids():
    predicted = regular(3, 3, 3)
    found = binodal.of_ternary(predicted, np.zeros((0, 3)))
    # By symmetry, each of the three liquids holds this much of the other two components.
    corner = brentq(lambda x: np.log((1 - 2 * x) / x) - 3 * (1 - 3 * x), 0.01, 0.2)
    assert found.three.min() > corner
    assert np.vstack(found.parts).min(axis=1).max() == pytest.approx(corner - 0.001, abs=0.001)


def simulated_tie_lines(names=("toluene", "water", "acetone")):
    """Of a regular solution, with the liquids exchanged in every other row. A fourth takes some of the third."""
    x3 = np.linspace(0.04, 0.28, 7)
    rows = regular(3.5, 0.2, 0.8)(x1=(1 - x3) / 2, x2=(1 - x3) / 2)
    ends = binodal.liquids(rows, 3) * [1, 1, 0.7 if len(names) == 4 else 1]
    ends[::2] = ends[::2, ::-1]
    table = {
        f"x{i + 1}_{own}": ends[:, k, i] for k, own in enumerate(("I", "II")) for i in range(len(names) - 1)
    }
    components = {f"component_{i}": name for i, name in enumerate(names, 1)}
    return pd.DataFrame(table).assign(T_K=298.15, source="simulated", **components)


def test_a_triangle_has_its_liquids_where_the_corners_say():
    results = stillroom.fit("nrtl", table := simulated_tie_lines())
    triangle, distribution = results.figures("toluene + water + acetone")["Tie lines at 298.15 K"].axes
    corners = {text.get_text(): text.xy for text in triangle.texts}
    assert corners["toluene (1)"][0] < corners["water (2)"][0] < corners["acetone (3)"][0]
    first, second = drawn(triangle, "simulated")
    assert first == pytest.approx(np.array([1 - table.x1_I - table.x2_I / 2, table.x2_I * 0.75**0.5]).T)
    calculated = drawn(triangle, "nrtl: tie line")[0].reshape(-1, 3, 2)[:, :2]
    assert np.sort(calculated, axis=1) == pytest.approx(
        np.sort(np.stack([first, second], 1), axis=1), abs=0.02
    )
    assert len(set(np.sign(np.diff(drawn(distribution, "water (2)")[0])).ravel())) == 1


def test_a_fit_to_liquids_alone_has_a_binodal_and_no_boiling_curve():
    """Simulated solubilities, beside bubble points that the fit did not see."""
    names = {"component_1": "butan-1-ol", "component_2": "water", "source": "simulated"}
    liquids = pd.DataFrame({"T_K": [290, 310, 330], "x1_I": [0.018, 0.019, 0.02], "x1_II": [0.5, 0.47, 0.43]})
    results = stillroom.fit("nrtl", liquids.assign(**names))
    results.points = stillroom.curate(
        [liquids.assign(**names), RAW / "butan-1-ol_water_lladosa2008_Tx.csv"]
    ).points
    figures = results.figures("butan-1-ol + water")
    assert not drawn(figures["T-x-y and y-x at 101.3 kPa"].axes[0], "nrtl")
    assert "not fitted" in figures["T-x-y and y-x at 101.3 kPa"].get_suptitle()
    for axes, column in zip(figures["T-x of the two liquids"].axes[1:], ("x1_I", "x1_II"), strict=True):
        x, T = drawn(axes, "nrtl")[0].T
        assert axes.get_xscale() == "log"
        assert np.interp(liquids.T_K, T, x) == pytest.approx(liquids[column], rel=0.05)


ONE_ROW = {
    "solubility": (2, {"x1_I": 0.02}),
    "vlle": (2, {"x1_I": 0.02, "x1_II": 0.36, "y1": 0.25}),
    "azeotrope": (2, {"x1_az": 0.25}),
    "binodal point": (3, {"x1_I": 0.2, "x2_I": 0.7}),
    "ternary azeotrope": (3, {"x1_az": 0.2, "x2_az": 0.7}),
    "tie line": (3, {"x1_I": 0.02, "x2_I": 0.97, "x1_II": 0.3, "x2_II": 0.65}),
}


@pytest.mark.parametrize("case", [*ONE_ROW, "four components"])
@pytest.mark.slow
def test_little_data_leaves_no_axes_empty(case):
    """Made-up rows, without a fit and with one that may fail."""
    names = ("butan-1-ol", "water", "propan-1-ol", "ethanol")
    if case in ONE_ROW:
        count, row = ONE_ROW[case]
        row = row | {f"component_{i}": name for i, name in enumerate(names[:count], 1)}
        table = pd.DataFrame([row]).assign(T_K=365.0, P_kPa=101.3)
    else:
        table = simulated_tie_lines(names)
    for results in (stillroom.curate(table), stillroom.fit("nrtl", table)):
        figures = results.figures(results.points.system[0])
        assert figures
        for axes in (axes for figure in figures.values() for axes in figure.axes):
            assert any(
                np.isfinite(line.get_xydata()).any() for line in axes.lines if line.get_marker() != "None"
            )


def test_many_systems_get_plots_on_request(tmp_path):
    data = pd.concat(pd.read_csv(KAMIHAMA)[:4].assign(component_1=f"oil no {k}") for k in range(40))
    results = stillroom.fit("nrtl", data, out=tmp_path / "out")
    assert results.report().read_text().count("<img") == 0
    assert results.report(systems=["oil no 7"]).read_text().count("<img") == 1


def test_enthalpies_and_limits_are_drawn_with_the_fit_of_their_own_component():
    x, b = np.linspace(0.1, 0.9, 9), [[0, -29.0], [625.0, 0]]
    model = NRTL(T=300.0, xs=[0.5, 0.5], tau_bs=b, alpha_cs=[[0, 0.3], [0.3, 0]])
    pair = {"component_1": "ethanol", "component_2": "water", "source": "simulated", "T_K": 300.0}
    heats = pd.DataFrame(pair | {"x1": x, "hE_J_mol": [model.to_T_xs(300.0, [v, 1 - v]).HE() for v in x]})
    of_water = nrtl_gammas([1, 0], 300.0, b)[1]
    limit = pd.DataFrame([pair | {"component_1": "water", "component_2": "ethanol", "gamma_inf": of_water}])
    figures = stillroom.fit("nrtl", [simulated_binary(), heats, limit]).figures("ethanol + water")
    (axes,) = figures["Excess enthalpy"].axes
    assert np.interp(0.5, *drawn(axes, "nrtl")[0].T) == pytest.approx(model.HE(), rel=0.01)
    (axes,) = figures["Limiting activity coefficient"].axes
    assert axes.get_ylabel() == "gamma of water"
    assert np.interp(300, *drawn(axes, "nrtl")[0].T) == pytest.approx(of_water, rel=0.01)


def test_a_flag_on_a_whole_set_is_one_row_of_the_report(tmp_path):
    data = pd.read_csv(KAMIHAMA).query("0 < x1 < 1")
    stillroom.curate(data.assign(x1=1 - data.x1, y1=1 - data.y1)).report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    attention, page = page.split("<h2>Systems</h2>")
    assert attention.count("The components look swapped") == page.count("The components look swapped") == 1
    assert f"and {len(data) - 1} more of its data set" in page


@pytest.mark.parametrize("case", ["turned", "turned beside a sound set", "copied"])
def test_the_override_of_a_folded_row_reverses_its_points_and_no_others(tmp_path, case):
    data = pd.read_csv(KAMIHAMA).query("0 < x1 < 1").assign(source='Müller & "Co"')
    turned = data.assign(x1=1 - data.x1, y1=1 - data.y1)
    sound = simulated_binary(T=330.0).assign(source='Müller & "Co"')
    tables = {"turned": [turned], "copied": [data, data.assign(source="Z")]}.get(case, [turned, sound])
    before = stillroom.curate(tables)
    (lines,) = re.findall("<pre>(.*?)</pre>", before.report(tmp_path / "r.html").read_text("utf-8"), re.S)
    assert lines.count("[[") == (1 if case == "turned" else len(data))
    overrides = tmp_path / "overrides.toml"
    overrides.write_text(html.unescape(lines).replace('reason = ""', 'reason = "Checked."'), "utf-8")
    after = stillroom.curate(tables, overrides=overrides).points
    reversed_ = after[after.rule == "override"]
    assert list(reversed_.point) == list(before.audit().point)
    assert set(reversed_.status) == {"accepted" if case == "copied" else "rejected"}
    assert (after.weight > 0).all()


def test_each_of_many_sources_is_in_the_key_with_a_look_of_its_own():
    data = simulated_binary(x=np.linspace(0.02, 0.98, 30)).drop(columns="y1")
    sources = [f"Simulated by one group with a long name, part {k}" for k in range(30)]
    (figure,) = stillroom.curate(data.assign(source=sources)).figures("ethanol + water").values()
    (legend,) = figure.legends
    keys = [text.get_text().replace("\n", " ") for text in legend.texts]
    assert sorted(keys) == sorted(sources)
    looks = [(own.get_color(), own.get_marker()) for own in legend.legend_handles]
    at = {(own.get_color(), own.get_marker()): own.get_xdata()[0] for own in figure.axes[0].lines}
    assert [at[looks[keys.index(source)]] for source in sources] == pytest.approx(data.x1.tolist())
    figure.draw_without_rendering()
    assert figure.axes[0].get_position().height * figure.get_figheight() > 2.5


def test_the_diagnosis_of_a_data_set_comes_before_the_poor_fit_that_it_causes(tmp_path, monkeypatch):
    data = pd.read_csv(KAMIHAMA).query("0 < x1 < 1")
    by_mass = {name: 46.07 * data[name] / (18.02 + 28.05 * data[name]) for name in ("x1", "y1")}
    monkeypatch.setattr("stillroom.views.report.MOST_PLOTTED", 0)
    stillroom.fit("nrtl", data.assign(**by_mass), fix={"b12": -29.0, "b21": 625.0}).report(
        tmp_path / "r.html"
    )
    rows = (tmp_path / "r.html").read_text().split("<h2>Systems</h2>")[0].split("<tr>")[1:]
    assert "look like mass fractions" in rows[0] and f"Points: {len(data)}." in rows[0]
    assert "poor fit" in rows[1] and "a data set looks given by mass" in rows[1]


def test_a_fit_of_auto_is_called_that(tmp_path, monkeypatch):
    rows = pd.DataFrame({"T_K": [300.0, 320.0], "x1_I": [0.019, 0.017], "x1_II": [0.48, 0.46]})
    rows = rows.assign(component_1="butan-1-ol", component_2="water")
    results = stillroom.fit("auto", rows, fix={"a": 0, "e": 0, "c": 0.3, "b12": 100.0, "b21": 1100.0})
    assert "Residuals of the liquids, auto" in results.figures("butan-1-ol + water")
    monkeypatch.setattr("stillroom.views.report.MOST_PLOTTED", 0)
    assert "<td>auto</td>" in results.report(tmp_path / "r.html").read_text()


def test_a_source_whose_name_starts_with_an_underscore_has_a_key():
    results = stillroom.curate(pd.read_csv(KAMIHAMA).assign(source="_pilot still"))
    (figure,) = results.figures("ethanol + water").values()
    assert "_pilot still" in [text.get_text().strip() for text in figure.legends[0].texts]
