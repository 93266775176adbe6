"""Slips that keep the trend, against the smooth curve of their own data set."""

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, rejected_rows, simulated_binary, vapor_pressure

import stillroom

X = np.linspace(0, 1, 13)
ISOTHERM = simulated_binary(T=333.15, x=X, names=("methanol", "water"), b12=-100, b21=300)
ISOBAR = simulated_binary(x=X, names=("methanol", "water"), b12=-100, b21=300)
PX, TX = ISOTHERM.drop(columns="y1"), ISOBAR.drop(columns="y1")


def changed(data, row, column, factor=1.0, step=0.0):
    data = data.copy()
    data.loc[row, column] = data.loc[row, column] * factor + step
    return data


def rules(data, **options):
    points = stillroom.curate(data, **options).points
    return points.rule[points.status == "rejected"].to_dict()


@pytest.mark.parametrize(
    ("data", "row", "column", "factor", "step"),
    [
        (PX, 3, "P_Pa", 1.07, 0),
        (PX, 0, "P_Pa", 0.9, 0),
        (PX, 12, "P_Pa", 1.08, 0),
        (PX[1:-1].reset_index(drop=True), 10, "P_Pa", 1.08, 0),
        (PX[::2].reset_index(drop=True), 3, "P_Pa", 0.92, 0),
        (PX, 2, "x1", 1, 0.04),
        (PX, 5, "T_K", 1, 2),
        (TX, 2, "T_K", 1, 2),
        (TX, 7, "P_Pa", 1.1, 0),
        (ISOBAR, 6, "T_K", 1, -3),
        (ISOBAR, 3, "y1", 1, 0.04),
        (PX.assign(component_1="first unknown", component_2="second unknown"), 4, "P_Pa", 1.07, 0),
    ],
)
def test_a_slip_that_the_trend_passes_is_rejected(data, row, column, factor, step):
    slipped = changed(data, row, column, factor, step)
    assert rules(data) == {}
    assert rules(slipped, skip_rules=["outlier"]) == {}
    assert rules(slipped) == {row: "outlier"}


def test_the_reason_gives_the_true_value():
    reason = stillroom.curate(changed(TX, 2, "T_K", step=2)).points.reason[2]
    assert float(reason.split("they give ")[1].split()[0]) == pytest.approx(TX.T_K[2], abs=0.3)


def test_two_slips_do_not_hide_each_other():
    data = pd.read_csv(KAMIHAMA).drop(columns="y1")
    assert rejected_rows(stillroom.curate(changed(changed(data, 4, "T_K", step=2), 15, "T_K", step=2))) == [
        4,
        15,
    ]


def test_scatter_is_hardly_ever_taken_for_a_slip():
    noise = np.exp(np.random.default_rng(0).normal(0, 0.025, (30, len(PX))))
    sets = [PX.assign(P_Pa=PX.P_Pa * own, source=f"run {k}") for k, own in enumerate(noise)]
    assert (np.abs(np.log(noise)) > 0.035).sum() > 50
    assert len(stillroom.curate(pd.concat(sets), skip_rules=["source"]).audit(rule="outlier")) <= 4


def test_a_steep_end_and_a_plateau_stay():
    x = np.array([0, 0.002, 0.006, 0.012, 0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.93, 0.97, 1])
    P = np.minimum(np.minimum(20 + 1500 * x, 50), 35 + 100 * (1 - x))
    data = pd.DataFrame(
        {"component_1": "first unknown", "component_2": "water", "T_K": 333.15, "x1": x, "P_kPa": P}
    )
    assert rules(data) == {}


def test_a_true_point_at_another_temperature_stays():
    other = simulated_binary(T=335.15, x=[0.45], names=("methanol", "water"), b12=-100, b21=300)
    assert rules(pd.concat([ISOTHERM, other], ignore_index=True)) == {}


def test_a_stated_uncertainty_spares_a_point():
    assert rules(changed(PX, 3, "P_Pa", 1.07).assign(u_P_Pa=2000)) == {}


def test_the_verdict_does_not_depend_on_any_order():
    data = changed(ISOBAR, 2, "T_K", step=2)
    turned = data.assign(component_1="water", component_2="methanol", x1=1 - data.x1, y1=1 - data.y1)
    assert rules(turned[::-1]) == {len(data) - 3: "outlier"}


def test_a_slip_in_a_long_run_is_found_once():
    x = np.linspace(0.01, 0.99, 200)
    data = pd.DataFrame({"component_1": "methanol", "component_2": "water", "T_K": 333.15, "x1": x})
    data["P_Pa"] = np.interp(x, PX.x1, PX.P_Pa)
    assert rejected_rows(stillroom.curate(changed(data, [29, 60, 199], "P_Pa", 1.06))) == [29, 60, 199]


def test_isopleths_vapor_pressures_and_enthalpies():
    T = np.linspace(300, 370, 9)
    pure = pd.DataFrame({"compound": "ethanol", "T_K": T, "P_Pa": list(map(vapor_pressure("ethanol"), T))})
    isopleth = pd.concat([simulated_binary(T=t, x=[0.3]) for t in T], ignore_index=True).drop(columns="y1")
    heat = PX.drop(columns="P_Pa").assign(hE_J_mol=-3000 * X * (1 - X) * (1.5 - X))
    for data, column in ((pure, "P_Pa"), (isopleth, "P_Pa"), (heat, "hE_J_mol")):
        assert rules(data) == {}
        assert rules(changed(data, 4, column, 1.08)) == {4: "outlier"}


def test_an_override_restores_it(tmp_path):
    data = changed(PX, 3, "P_Pa", 1.07)
    point = stillroom.curate(data).points.point[3]
    (tmp_path / "o.toml").write_text(f'[[accept]]\npoint = "{point}"\nreason = "Measured again."')
    row = stillroom.curate(data, overrides=tmp_path / "o.toml").points.loc[3]
    assert (row.status, row.overruled_rule) == ("accepted", "outlier")
