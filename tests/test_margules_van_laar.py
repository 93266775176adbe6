"""Margules and van Laar: the textbook equations, and the whole product with them."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import KAMIHAMA, RAW, entries, findings, simulated_binary, values

import stillroom
from regress.core.system import Matrices
from regress.models.activity import ACTIVITY

both = pytest.mark.parametrize("model", ["margules", "van-laar"])


def textbook(model, x, A12, A21):
    x1, x2 = x
    if model == "margules":
        return np.exp([x2**2 * (A12 + 2 * (A21 - A12) * x1), x1**2 * (A21 + 2 * (A12 - A21) * x2)])
    return np.exp([A12 / (1 + A12 * x1 / (A21 * x2)) ** 2, A21 / (1 + A21 * x2 / (A12 * x1)) ** 2])


@both
@pytest.mark.parametrize("A", [(1.6, 0.8), (-0.9, -0.5)])
def test_the_textbook_constants_are_recovered(model, A):
    results = stillroom.fit(model, simulated_binary(gammas=lambda x, T: textbook(model, x, *A)), curate=False)
    assert (values(results)["a12"], values(results)["a21"]) == pytest.approx(A, abs=1e-6)
    ends = results.predict(x1=[0, 1])
    assert np.log([ends.gamma1[0], ends.gamma2[1]]) == pytest.approx(A, abs=1e-6)


@both
def test_a_temperature_term_is_recovered(model):
    def gammas(x, T):
        return textbook(model, x, 2.5 - 300 / T, 0.2 + 250 / T)

    data = [simulated_binary(T=T, gammas=gammas) for T in (310.0, 360.0)]
    found = values(stillroom.fit(model, data, free=["b"]))
    assert found == pytest.approx({"a12": 2.5, "b12": -300, "a21": 0.2, "b21": 250}, rel=1e-4)


@both
def test_four_components_obey_gibbs_duhem_and_reduce_to_each_binary(model):
    rng = np.random.default_rng(4)
    A, x, move = rng.uniform(0.2, 2, (4, 4)), rng.dirichlet(np.ones(4)), np.array([1, -2, 0.5, 0.5])
    p = Matrices(a=entries(A), b=entries(0 * A))
    assert x @ np.imag(ACTIVITY[model].ln_gamma(x + 1e-20j * move, 300, p)) * 1e20 == pytest.approx(
        0, abs=1e-12
    )
    on_edge = np.exp(ACTIVITY[model].ln_gamma([0, 0.3, 0, 0.7], 300, p))
    assert on_edge[[1, 3]] == pytest.approx(textbook(model, [0.3, 0.7], A[1, 3], A[3, 1]))


def test_van_laar_never_takes_opposite_signs_and_warns_where_the_data_want_them():
    data = simulated_binary(gammas=lambda x, T: textbook("margules", x, 0.6, -0.5))
    results = stillroom.fit("van Laar", data)
    assert values(results)["a12"] * values(results)["a21"] >= 0
    assert "use margules" in results.fits.message.item()
    assert stillroom.fit("van-laar", data, fix={"A12": 0.6, "A21": -0.5}).fits.status.item() == "failed"


@both
def test_limiting_coefficients_alone(model):
    data = pd.read_csv(RAW / "gamma_inf_ethyl-acetate_water_fenclova2014.csv")
    results = stillroom.fit(model, data)
    assert results.predict(T=data.T_K, x1=0).gamma1.tolist() == pytest.approx(
        data.gamma_inf.tolist(), rel=0.1
    )
    assert findings(results)["narrow-data"] == "warning"


@both
def test_diff_the_report_and_the_tables(model, command, tmp_path):
    assert command("fit", model, KAMIHAMA, "--out", "old")[0] == 0
    command("fit", model, KAMIHAMA, "--fix", "A12=1.5", "--out", "new")
    assert "y1" in command("diff", "old", "new")[1]
    assert "alpha12" in command("predict", "old", "--x1", "0.1")[1]
    results = stillroom.load("old")
    assert model in [
        line.get_label() for line in next(iter(results.figures("ethanol + water").values())).axes[0].lines
    ]
    assert f"{model}: ethanol + water" in results.report().read_text()
    for target in ("csv", "markdown", "latex"):
        assert "at infinite dilution in j" in results.export(target, tmp_path / target).files[0].read_text()
    exported = json.loads(results.export("json", tmp_path / "json").files[0].read_text())[0]["parameters"]
    sheet = pd.read_excel(results.export("xlsx", tmp_path / "a.xlsx").files[0], engine="openpyxl")
    assert (
        [row["value"] for row in exported]
        == results.parameters.value.tolist()
        == pytest.approx(sheet.value.tolist())
    )
    with pytest.raises(stillroom.InputError, match=f"no place for {model}"):
        results.export("aspen", tmp_path / "aspen")


def test_compare_keeps_its_models():
    assert set(stillroom.fit("compare", KAMIHAMA).fits.model) == {"nrtl", "wilson", "uniquac"}
