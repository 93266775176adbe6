"""Whether 95 % intervals are as wide as they should be, on simulated measurements."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import show

import stillroom

X = np.linspace(0.03, 0.97, 20)
PROBES = [0.1, 0.3, 0.5, 0.8]


class Case(NamedTuple):
    exact: stillroom.Results
    """A fit with every parameter fixed at its true value."""
    tables: list[pd.DataFrame]
    """Measurements without error."""
    noise: dict[str, float]
    """The standard deviation of each column: as its `u_` column says if it has one, or else relative."""
    at: dict
    predicted: list[str]
    objective: str | None = None


def binary(objective, **held):
    pair = {"component_1": "ethanol", "component_2": "water"}
    seed = pd.DataFrame(pair | {"T_K": 355, "P_Pa": 1e5, "x1": X})
    exact = stillroom.fit("nrtl", seed, fix={"b12": -29, "b21": 625}, curate=False)
    true = exact.predict(x1=X, **held)
    noise = {"T_K": 0.05, "P_Pa": 50, "x1": 0.001, "y1": 0.002}
    data = seed.assign(T_K=true["T"], P_Pa=true.P, y1=true.y1, **{f"u_{name}": noise[name] for name in noise})
    return Case(exact, [data], noise, {"x1": PROBES, **held}, ["P" if "T" in held else "T", "y1"], objective)


def dilute():
    x = np.linspace(0, 1, 11).repeat(2)
    seed = pd.DataFrame({"compound": "propan-1-ol", "P_Pa": 101325, "x_ethanol": x, "alpha_ethanol": 1})
    exact = stillroom.fit("nrtl-0", seed, fix={"b12": -50, "b21": 70, "b13": 30, "b31": 950}, curate=False)
    data = seed.assign(alpha_ethanol=exact.predict(x2=x).alpha_ethanol)
    return Case(exact, [data], {"alpha_ethanol": 0.05}, {"x2": [0, *PROBES]}, ["alpha_ethanol"])


def antoine():
    T = np.linspace(300, 370, 15)
    seed = pd.DataFrame({"compound": "ethanol", "T_K": T, "P_Pa": 1e4})
    exact = stillroom.fit("antoine", seed, fix={"A": 10.33675, "B": 1648.22, "C": -42.232}, curate=False)
    return Case(
        exact, [seed.assign(P_Pa=exact.predict(T=T).P)], {"P_Pa": 0.01}, {"T": [305, 335, 365]}, ["P"]
    )


def tait():
    T, P = np.linspace(290, 350, 4).repeat(6), np.tile(np.linspace(1e6, 1e8, 6), 4)
    seed = pd.DataFrame({"compound": "toluene", "T_K": T, "P_Pa": P, "rho_kg_m3": 860})
    fix = {"a0": 885, "a1": -0.93, "b0": 115, "b1": -0.6, "c0": 0.0894}
    exact = stillroom.fit("tait", seed, fix=fix, curate=False)
    data = seed.assign(rho_kg_m3=exact.predict(T=T, P=P).rho, u_rho_kg_m3=0.2)
    at = {"T": [295, 295, 320, 345, 345], "P": [5e6, 9e7, 5e7, 5e6, 9e7]}
    return Case(exact, [data], {"rho_kg_m3": 0.2}, at, ["rho", "expansivity", "compressibility"])


def equation_of_state(model, fix):
    """The errors are those that the fit allows a point without a stated uncertainty."""
    T = np.linspace(290, 480, 10)
    seed = pd.DataFrame({"compound": "toluene", "T_K": T})
    exact = stillroom.fit(model, seed.assign(rho_kg_m3=800, P_Pa=1e7), fix=fix, curate=False)
    true = exact.predict(T=T)
    tables = [seed.assign(P_Pa=true.P), seed.assign(rho_kg_m3=true.rho)]
    return Case(exact, tables, {"P_Pa": 0.01, "rho_kg_m3": 0.005}, {"T": [300, 470]}, ["P", "rho"])


def simcor():
    """The ideal gas's heat capacities are exact, as calculated ones are free of scatter."""
    T = np.linspace(270, 325, 12)
    seed = pd.DataFrame({"compound": "eugenol", "T_K": T})
    fix = {"dG": 26887.6, "dH": 69819.3, "dCp": -121.504, "dCp_dT": 0.223}
    exact = stillroom.fit("simcor", seed.assign(P_Pa=1.0), fix=fix, curate=False)
    true = exact.predict(T=T)
    gas, dCp = 200 + 0.6 * (T - 298.15), fix["dCp"] + fix["dCp_dT"] * (T - 298.15)
    tables = [
        seed.assign(P_Pa=true.P),
        seed.assign(hvap_J_mol=true.hvap)[::3],
        seed.assign(phase="liquid", cp_J_mol_K=gas - dCp),
        seed.assign(phase="ideal gas", cp_J_mol_K=gas, u_cp_J_mol_K=1e-6),
    ]
    noise = {"P_Pa": 0.01, "hvap_J_mol": 0.01, "cp_J_mol_K": 0.01}
    return Case(exact, tables, noise, {"T": [270, 298.15, 325]}, ["P", "hvap"])


CASES = {
    "isobar, relative": partial(binary, "relative", P=101325.0),
    "isotherm, pressure": partial(binary, "pressure", T=330.0),
    "isobar, likelihood": partial(binary, "likelihood", P=101325.0),
    "NRTL-0": dilute,
    "Antoine": antoine,
    "Tait": tait,
    "SAFT": partial(equation_of_state, "saft", {"m": 4.373, "v00": 11.789, "u0_k": 245.27}),
    "PC-SAFT": partial(equation_of_state, "pc-saft", {"m": 2.8, "sigma": 3.7, "epsilon_k": 286}),
    "SimCor": simcor,
}


@cache
def truth(name):
    case = CASES[name]()
    return case, case.exact.predict(**case.at)[case.predicted].to_numpy().ravel()


def noisy(table, noise, rng):
    table = table.copy()
    for column, share in noise.items():
        if column in table:
            table[column] += rng.normal(0, table.get(f"u_{column}", share * table[column]))
    return table


def errors(name, seed):
    """For one noisy repeat: each prediction's error over its interval's reach on the side of the truth."""
    case, true = truth(name)
    rng = np.random.default_rng(seed)
    tables = [noisy(table, case.noise, rng) for table in case.tables]
    results = stillroom.fit(case.exact.fits.model.item(), tables, objective=case.objective, curate=False)
    found = results.predict(**case.at)
    value, low, high = (
        found[[column + end for column in case.predicted]].to_numpy().ravel() for end in ("", "_low", "_high")
    )
    return (true - value) / np.where(true > value, high - value, value - low)


def rms(ratios):
    """0.51 for right intervals: 1/1.96 for normal errors, and 0.50 for Student's with ten degrees of freedom."""
    return float(np.sqrt(np.mean(np.square(ratios))))


def main(repeats=300):
    rows = []
    with ProcessPoolExecutor() as pool:
        for name in CASES:
            ratios = np.array(list(pool.map(partial(errors, name), range(repeats), chunksize=10)))
            shares = 100 * np.mean(np.abs(ratios) <= 1, axis=0)
            rows.append([name, len(shares), shares.mean(), shares.min(), shares.max(), rms(ratios)])
    header = ["Case", "Predictions", "Mean, %", "Least, %", "Most, %", "RMS of error over half-width"]
    show(f"Coverage in {repeats} repeats", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
