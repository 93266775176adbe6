"""A copy adds no weight, however it was reprinted; other measurements are never taken for one."""

import numpy as np
import pandas as pd
import pytest
from helpers import DILUTE, KAMIHAMA, RAW, compound, findings, simulated_binary

import stillroom


def counted(results):
    return results.points[results.points.weight > 0].source.value_counts().to_dict()


@pytest.mark.parametrize("curate", [True, False])
def test_a_copy_adds_no_weight_and_is_no_second_source(curate):
    data = pd.read_csv(RAW / "vapor_pressure_geraniol_stull1947.csv")
    copies = [data, data.assign(source="a handbook"), data.assign(source="a review")]
    once, thrice = (stillroom.fit("antoine", own, curate=curate) for own in (data, copies))
    assert thrice.predict(T=420).P_high.item() == pytest.approx(once.predict(T=420).P_high.item(), rel=1e-9)
    assert (thrice.fits.n.item(), len(thrice.pairs)) == (len(data), 0)
    assert len(thrice.fits.sources.item().splitlines()) == 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("without", [[], ["y1"]])
def test_a_rounded_isobar_is_the_copy(seed, without):
    data = simulated_binary(x=np.random.default_rng(seed).uniform(0.005, 0.99, 14)).round(
        {"T_K": 2, "x1": 4, "y1": 4}
    )
    copy = data.assign(T_K=(data.T_K - 273.15).round(1), P_Pa=101300, source="a handbook").round(
        {"x1": 3, "y1": 3}
    )
    copy = copy.rename(columns={"T_K": "t/degC"}).drop(columns=without)
    assert counted(stillroom.curate([copy, data])) == {"simulated": 14}


def test_pressures_reprinted_in_other_units():
    data = pd.read_csv(RAW / "ethanol_water_isothermal_kurihara1995.csv")
    copy = data.assign(P_kPa=(data.P_kPa * 760 / 101.325).round(1), source="a handbook")
    results = stillroom.fit("nrtl", [data, copy.rename(columns={"P_kPa": "P/mmHg"})])
    assert results.fits.n.item() == len(data)
    T = np.linspace(320, 380, 17).round(2)
    table = pd.DataFrame({"compound": "toluene", "T/K": T, "source": "simulated"})
    P = np.exp(compound("toluene").vapor_pressure.ln_p(T))
    copy = table.assign(source="a handbook", **{"P/psia": (P / 6894.757).round(3)})
    assert stillroom.fit("antoine", [table.assign(P_Pa=P.round()), copy]).fits.n.item() == 17


def test_old_rows_reprinted_among_new_ones():
    old = pd.read_csv(KAMIHAMA)
    both = pd.concat([old[:9], simulated_binary()[:10].assign(P_kPa=101.3).drop(columns="P_Pa")]).assign(
        source="later"
    )
    assert counted(stillroom.curate([old, both]))["later"] == 10


def test_a_compilation_is_the_copy_of_its_sources():
    data = pd.read_csv(DILUTE).query("compound == 'propan-1-ol'")
    assert "a handbook" not in counted(stillroom.curate([data, data.assign(source="a handbook")]))


def test_traces_measured_twice_are_no_copies():
    def laboratory(source, ppm, K):
        x = 1e-6 * np.array(ppm)
        names = {"component_1": "butan-1-ol", "component_2": "water", "source": source}
        return pd.DataFrame({**names, "T/K": 373.12, "P/kPa": 101.325, "x1": x, "y1": K * x})

    results = stillroom.curate(
        [laboratory("A", [2, 4, 6, 8, 10], 14), laboratory("B", [3, 5, 7, 11, 14], 24)]
    )
    assert counted(results) == {"A": 5, "B": 5}


def test_the_laboratories_of_the_bundled_study_are_no_copies(bundled):
    assert (bundled.points.weight > 0).all()


def test_pure_ends_printed_with_each_mixture_count_once():
    data = pd.read_csv(RAW / "density_limonene_alpha-pinene_langa2011.csv").query("x1 == 0")
    again = data.assign(component_1="hexane")
    once, twice = (stillroom.fit("pc-saft", own, systems=["alpha-pinene"]) for own in (data, [data, again]))
    assert twice.parameters.stderr[0] == pytest.approx(once.parameters.stderr[0], rel=1e-4)
    assert findings(twice)["repeated"] == "note"
