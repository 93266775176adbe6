"""Activity coefficients, x-y data and Henry constants as evidence for a fit. All but the bundled isobar is simulated."""

import numpy as np
import pandas as pd
import pytest
from helpers import (
    KAMIHAMA,
    SHARED,
    findings,
    message,
    needs_shared,
    nrtl_gammas,
    rejected_rows,
    run_study,
    said,
    simulated_binary,
    statistic,
    values,
    vapor_pressure,
)

import stillroom
from stillroom.views.report.figures import figures

B = [[0, -29.0], [625.0, 0]]
NAMES = ("ethanol", "water")
X = np.linspace(0, 1, 9)


def gammas(x=X, T=340.0, b=B, names=NAMES, source="simulated"):
    rows = []
    for own, t in zip(x, np.broadcast_to(T, len(x)), strict=True):
        own = [own, 1 - own] if np.ndim(own) == 0 else own
        row = {f"component_{i}": name for i, name in enumerate(names, 1)} | {"T_K": t, "source": source}
        row |= {f"x{i}": share for i, share in enumerate(own[:-1], 1)}
        rows.append(row | {f"gamma{i}": g for i, g in enumerate(nrtl_gammas(own, t, b), 1)})
    return pd.DataFrame(rows)


def henry(T=(300.0, 315.0, 330.0, 345.0), b=B, names=NAMES):
    H = [nrtl_gammas([0.0, 1.0], t, b)[0] * vapor_pressure(names[0])(t) for t in T]
    return pd.DataFrame({"component_1": names[0], "component_2": names[1], "T_K": T, "henry/Pa": H})


def constant(solute, T, H):
    return pd.DataFrame([{"component_1": solute, "component_2": "water", "T_K": T, "henry/Pa": H}])


def isobar(**more):
    return simulated_binary(**more).drop(columns="T_K")


def turned(table):
    swaps = {"component_1": "component_2", "gamma1": "gamma2", "u_gamma1": "u_gamma2"}
    table = table.rename(columns=swaps | {b: a for a, b in swaps.items()})
    return table.assign(**{name: 1 - table[name] for name in ("x1", "y1") if name in table})


def energies(results):
    """Of ethanol to water and back."""
    found = [values(results)[name] for name in ("b12", "b21")]
    return found if results.fits.system.item().startswith("ethanol") else found[::-1]


TABLES = {
    "gamma": gammas,
    "one gamma": lambda: gammas(X[:-1]).drop(columns="gamma2"),
    "isobar": lambda: isobar(x=X),
    "isotherm": lambda: simulated_binary(T=330.0, x=X).drop(columns="P_Pa"),
}


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize("name", TABLES)
def test_the_parameters_are_recovered(name, turn):
    results = stillroom.fit("nrtl", turned(TABLES[name]()) if turn else TABLES[name]())
    assert set(results.points.status) == {"accepted"} and results.fits.status.item() == "ok"
    assert energies(results) == pytest.approx([-29, 625], abs=0.01)


def test_henry_constants_of_both_ends_recover_them():
    results = stillroom.fit("nrtl", [henry(), henry(b=np.transpose(B), names=NAMES[::-1])])
    assert energies(results) == pytest.approx([-29, 625], abs=0.01)
    assert (findings(results)["narrow-data"], findings(results)["henry"]) == ("warning", "note")


@pytest.mark.parametrize("objective", [None, pytest.param("likelihood", marks=pytest.mark.slow)])
def test_all_kinds_join_one_fit_in_either_order(objective):
    other = gammas(T=320.0, source="another").assign(u_gamma1=0.01)
    tables = [simulated_binary(), gammas(), turned(other), turned(isobar(P=5e4)), henry()]
    results = stillroom.fit("nrtl", tables, objective=objective)
    assert energies(results) == pytest.approx([-29, 625], abs=0.01)
    counts = dict(zip(results.statistics.variable, results.statistics.n, strict=True))
    assert [counts[name] for name in ("T", "y1", "gamma1", "gamma2", "henry")] == [16, 32, 16, 16, 4]
    assert results.points.u_gamma1.count() == 9 and results.points.u_gamma2.count() == 0
    titles = {"Activity coefficients", "Henry constant", "y-x at 50 kPa", "T-x-y and y-x at 101.3 kPa"}
    assert objective or titles <= figures(results, "ethanol + water").keys()


def test_the_coefficients_of_three_components_keep_their_owners():
    names, b = ("acetone", "ethanol", "water"), np.array([[0, 90, 320], [110, 0, -29], [470, 625, 0.0]])
    x = np.array([(i, j, 4 - i - j) for i in range(4) for j in range(5 - i)]) / 4
    order = [2, 0, 1]
    tables = [gammas(x, b=b, names=names), gammas(T=330.0, b=np.transpose(B), names=NAMES[::-1])]
    tables.append(gammas(x[:5, order], 330.0, b[np.ix_(order, order)], [names[k] for k in order], "another"))
    results = stillroom.fit("nrtl", tables, systems=[" + ".join(names)])
    expected = {f"b{i + 1}{j + 1}": value for (i, j), value in np.ndenumerate(b) if i != j}
    assert {name: values(results)[name] for name in expected} == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    "model", ["nrtl", "auto", *(pytest.param(m, marks=pytest.mark.slow) for m in ("wilson", "uniquac"))]
)
def test_an_isobar_without_its_temperatures_boils_at_them(model):
    measured = stillroom.curate(KAMIHAMA).points
    table = measured[["x1", "y1"]].assign(P_Pa=measured.P, component_1="ethanol", component_2="water")
    results, x = stillroom.fit(model, table), measured.x1.to_numpy()
    found, full = (own.predict(P=101300, x1=x) for own in (results, stillroom.fit(model, KAMIHAMA)))
    assert np.abs(found.y1 - full.y1).max() < 0.01
    assert np.abs(found["T"] - measured["T"]).mean() < 0.4
    fit = results.fits.iloc[0]
    assert (fit.T_min, fit.T_max) == pytest.approx((found["T"].min(), found["T"].max()), abs=1e-3)
    assert not {"T", "P"} & set(results.statistics.variable) and "T is calculated" in said(results)


def test_x_y_data_do_not_narrow_the_expected_error():
    """Nor do activity coefficients. A calculated T would be met exactly, and pass for a perfect measurement."""
    full, *others = (stillroom.fit("nrtl", own) for own in (simulated_binary(), isobar(), gammas()))
    alone = [own.fits.expected_error_percent.item() for own in others]
    assert min(alone) > 1.1 * full.fits.expected_error_percent.item()
    both = stillroom.fit("nrtl", [simulated_binary(), isobar(P=2e4).assign(source="another")])
    assert both.fits.expected_error_percent.item() == pytest.approx(
        full.fits.expected_error_percent.item(), 1e-3
    )


@pytest.mark.parametrize(
    ("names", "options"),
    [(("water", "acetic acid"), {}), (("acetone", "water"), {"virial": True, "poynting": True})],
)
@pytest.mark.slow
def test_x_y_data_and_henry_constants_follow_the_vapour_model(names, options):
    """Against our own bubble points, whose vapour models have their tests elsewhere."""
    fix, common = {"b12": 300.0, "b21": -50.0}, {"component_1": names[0], "component_2": names[1]}
    known = stillroom.fit("nrtl", gammas(names=names), fix=fix, options=options)
    line = known.predict(P=3e5 if options else 1e5, x1=X[1:-1])
    table = line[["x1", "y1"]].assign(P_Pa=line.P, **common)
    found = values(stillroom.fit("nrtl", table, options=options))
    assert [found[name] for name in fix] == pytest.approx([*fix.values()], abs=0.01)
    # The solvent's own vapour, which a constant knows nothing of, is thin enough at this temperature.
    end = known.predict(T=305.0, x1=0.0 if options else 1.0)
    H = ((end.K1 if options else end.K2) * end.P).item()
    results = stillroom.fit(
        "nrtl", [table, constant(names[0 if options else 1], 305.0, H)], fix=fix, options=options
    )
    assert statistic(results, "henry") < 0.4


@needs_shared
@pytest.mark.slow
def test_the_henry_constant_of_an_acid_is_its_monomers():
    """Against limiting coefficients from elsewhere. Without the dimers they would be five times too low."""
    H, limits = (
        pd.read_parquet(SHARED / "corpus" / f"aroma_{name}.parquet") for name in ("henry", "gamma_inf")
    )
    for cas in ("64-18-6", "64-19-7"):
        own = H[(H.cas_solute == cas) & (H.method == "measured")]
        results = stillroom.fit("nrtl", constant(cas, 298.15, 55342 / own.Hcp_mol_m3_Pa.median()))
        known = limits[
            (limits.cas_solute == cas) & (limits.solvent == "water") & ((limits.T_K - 298).abs() < 1)
        ]
        assert results.predict(T=298.15, x1=0).gamma1.item() == pytest.approx(
            known.gamma_inf.median(), rel=0.25
        )
        assert "undissociated monomer" in said(results)


@pytest.mark.parametrize(
    ("solute", "code"),
    [("methane", "supercritical"), ("my oil", "no-vapor-pressure"), ("sucrose", "no-vapor-pressure")],
)
def test_a_henry_constant_needs_a_vapour_pressure(solute, code):
    results = stillroom.fit("nrtl", constant(solute, 298.15, 4e9))
    assert findings(results)[code] == "error" and solute in message(results)


def test_a_doubtful_vapour_pressure_reaches_the_fit():
    """Also where the VLE beside the constant lies within the equation's range."""
    assert findings(stillroom.fit("nrtl", constant("linalool", 298.15, 1.2e5)))["henry"] == "warning"
    cold = henry(T=[300.0]).assign(T_K=150.0, **{"henry/Pa": 1e-3})
    assert "vapor-pressure-range" in findings(stillroom.fit("nrtl", [simulated_binary(), cold]))


def test_auto_weighs_a_limit_alike_in_all_three_forms():
    gamma, T = 6.0, 330.0
    head = {"component_1": "ethanol", "component_2": "water", "T_K": T}
    rows = (
        {"gamma_inf": gamma},
        {"x1": 0, "gamma1": gamma},
        {"henry/Pa": gamma * vapor_pressure("ethanol")(T)},
    )
    found = [
        stillroom.fit("auto", pd.DataFrame([head | row])).predict(T=T, x1=0).gamma1.item() for row in rows
    ]
    assert found == pytest.approx([found[0]] * 3, rel=1e-3) and 5 < found[0] < gamma


def test_an_acids_coefficients_warn_that_they_must_allow_for_dimers(tmp_path):
    table = gammas(names=("water", "acetic acid"), b=[[0, 350.0], [-100.0, 0]], T=380.0)
    results = stillroom.fit("nrtl", table)
    assert findings(results)["gamma"] == "warning" and "dimers of acetic acid" in message(results)
    table.to_csv(path := tmp_path / "gammas.csv", index=False)
    advised = '[[fit]]\nmodel = "nrtl"\n[compounds."acetic acid"]\ndimer = false'
    assert "gamma" not in findings(run_study(tmp_path, advised, path))


def test_an_absurd_henry_constant_is_flagged_without_overflow(recwarn):
    assert stillroom.curate(constant("ethanol", 0.001, 1e5)).points.status.item() == "flagged"
    assert not [own for own in recwarn if own.category is RuntimeWarning]


def test_coefficients_that_would_split_the_liquid_say_so():
    results = stillroom.fit("nrtl", gammas([0.005, 0.02, 0.7, 0.9], b=[[0, 150.0], [1100.0, 0]]))
    assert findings(results)["liquid-split"] == "warning"


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (lambda: gammas().rename(columns={"gamma1": "gamma2", "gamma2": "gamma1"}), "no stable liquid"),
        (lambda: gammas().eval("gamma1 = gamma1 / gamma1.max()"), "another standard state"),
        (lambda: isobar().assign(component_1="water", component_2="ethanol"), "must pass through 0"),
        (lambda: constant("ethanol", 298.15, 1 / 29e3), "Check the convention"),
    ],
)
def test_a_table_that_is_misread_is_flagged(table, cause):
    points = stillroom.curate(table()).points
    assert points.reason[points.rule == "implausible"].str.contains(cause).any()


@pytest.mark.parametrize(
    ("table", "column", "factor"), [(gammas, "gamma1", 2), (isobar, "y1", 0.7), (henry, "henry/Pa", 0.01)]
)
def test_a_slip_breaks_the_trend(table, column, factor):
    table = table()
    table.loc[2, column] *= factor
    assert rejected_rows(stillroom.curate(table)) == [2]


@pytest.mark.parametrize("table", [gammas, isobar, henry])
def test_a_copy_adds_no_weight(table):
    points = stillroom.curate([table().assign(source="first"), table().assign(source="second")]).points
    assert points.weight.sum() == len(table())


def test_x_y_sets_are_isobars_and_isotherms_and_are_compared():
    other = isobar(b21=700.0).assign(source="another")
    results = stillroom.curate([isobar(), other, simulated_binary(T=330.0).drop(columns="P_Pa")])
    assert sorted(results.datasets.series) == ["isobar", "isobar", "isotherm"]
    assert len(results.pairs) == 2 * 16


def test_a_source_that_is_left_out_is_judged(tmp_path):
    tables = [own.assign(source="another") for own in (isobar(x=X), gammas(), henry())]
    text = '[[fit]]\nmodel = "nrtl"\nexclude_sources = ["another"]'
    compared = run_study(tmp_path, text, simulated_binary(), *tables).comparison
    assert set(compared.variable) == {"y1", "K1", "K2", "gamma1", "gamma2", "henry"}
    assert compared.aae_percent.max() < 1e-3


@pytest.mark.slow
def test_nrtl_b_and_unifac_take_them():
    in_water = [[0, -90.0], [420.0, 0]]
    tables = [
        isobar(names=("methanol", "water"), b12=-90.0, b21=420.0),
        henry(b=in_water, names=("methanol", "water")),
    ]
    tables.append(gammas(b=[[0, 150.0], [60.0, 0]], names=("methanol", "ethanol")))
    found = values(stillroom.fit("nrtl-b", tables))
    assert [found[name] for name in ("b12", "b21", "b13", "b31")] == pytest.approx(
        [150, 60, -90, 420], abs=0.05
    )
    judged = stillroom.fit("unifac", [isobar(), gammas(), henry()])
    assert statistic(judged, "K1") < 5 and statistic(judged, "gamma1") < 5 and statistic(judged, "henry") < 30
