"""Stillroom against other libraries and against itself. Each time is the best of a few, taken in this one run."""

import subprocess
import sys
import tempfile
from pathlib import Path
from timeit import repeat
from unittest.mock import patch

import feos
import numpy as np
import pandas as pd
import phasepy
from common import COMMAND, RAW, compounds_of, corpus, show
from phasepy.fit import fit_nrtl
from scipy.optimize import least_squares

import stillroom
from regress.fits.activity import solving
from stillroom.pipeline import fitting


def best(work, times=5):
    return min(repeat(work, number=1, repeat=times))


def phasepy_component(compound, T):
    """Antoine's equation through our vapour pressure at the three temperatures, and no Poynting term."""
    y = compound.vapor_pressure.ln_p(T) - np.log(1e5)
    A, k, C = np.linalg.solve(np.array([T, np.ones(3), -y]).T, y * T)
    return phasepy.component(Tc=600.0, Pc=60.0, Zc=0.25, Vc=1e-9, w=0.3, Ant=[A, A * C - k, C])


def nrtl():
    data = pd.read_csv(RAW / "ethanol_water_isothermal_kurihara1995.csv")
    with patch.object(solving, "regress", wraps=solving.regress) as spy:
        fit = stillroom.fit("nrtl", data, curate=False).fits.iloc[0]
    mixture = phasepy.mixture(*(phasepy_component(c, data.T_K.unique()) for c in compounds_of(fit)))
    x, y = (np.array([z, 1 - z]) for z in (data.x1, data.y1))
    given = mixture, (x, y, data.T_K.to_numpy(), data.P_kPa.to_numpy() / 100)

    def theirs(**tolerance):
        # phasepy counts the error in y once for each component.
        options = {"alpha_fixed": True, "alpha0": 0.3, "virialmodel": "ideal_gas", "weights_vle": [0.5, 1]}
        return fit_nrtl(np.zeros(2), *given, **options, minimize_options=tolerance)

    seconds = best(theirs, 3)
    search = best(lambda: solving.regress(*spy.call_args.args, **spy.call_args.kwargs), 20)
    yield "NRTL search: phasepy's time over ours", seconds / search
    yield (
        "Warm stillroom.fit: phasepy's time over ours",
        seconds / best(lambda: stillroom.fit("nrtl", data, curate=False), 20),
    )
    for name, found in (("its default tolerance", theirs()), ("tol = 1e-8", theirs(tol=1e-8))):
        yield (
            f"Our objective over phasepy's, at {name}",
            f"{fit.sum_of_squares / (found.fun * len(data)):.6f}",
        )


def pc_saft():
    """Hexane; the other side starts from Gross and Sadowski's set."""
    tables = [corpus(name) for name in ("vapor_pressure", "density")]
    tables = [table[table.inchi == "InChI=1S/C6H14/c1-3-5-6-4-2/h3-6H2,1-2H3"] for table in tables]
    points = stillroom.fit("pc-saft", tables, curate=False).points
    pressures, densities = points[points.kind == "vapor_pressure"], points[points.kind == "density"]
    parts = (
        (feos.Property.vapor_pressure_derivatives, pressures[["T"]], pressures.P, 0.01),
        (feos.Property.liquid_density_derivatives, densities[["T", "P"]], densities.rho / 86.175, 0.005),
    )
    parts = [(f, np.ascontiguousarray(at, float), wanted.to_numpy(), u) for f, at, wanted, u in parts]

    def theirs():
        slopes = []

        def misfit(p):
            slopes.clear()
            found = []
            for function, at, wanted, u in parts:
                rows, names = np.tile([*p, 0.0], (len(at), 1)), ["m", "sigma", "epsilon_k"]
                value, gradient, good = function(feos.EquationOfStateAD.PcSaftNonAssoc, names, rows, at)
                found.append(np.log(np.where(good, value / wanted, np.e)) / u)
                slopes.append(np.where(good[:, None], gradient / value[:, None], 0) / u)
            return np.concatenate(found)

        least_squares(misfit, [3.0576, 3.7983, 236.77], lambda p: np.vstack(slopes), x_scale="jac")

    with patch("stillroom.pipeline.fitting.work", wraps=fitting.work) as spy:
        stillroom.fit("pc-saft", tables, curate=False)
    ours = best(lambda: fitting.work(*spy.call_args.args), 20)
    yield f"PC-SAFT, {len(points)} points: our time over FeOs with scipy", ours / best(theirs, 20)


def scaling():
    """Simulated scatter about one real data set."""
    data, rng = pd.read_csv(RAW / "ethanol_water_isothermal_kurihara1995.csv"), np.random.default_rng(0)

    def seconds(copies):
        many = pd.concat([data] * copies, ignore_index=True)
        many = many.assign(
            **{name: many[name] * rng.normal(1, 1e-3, len(many)) for name in ("P_kPa", "x1", "y1")}
        )
        return best(lambda: stillroom.fit("nrtl", many))

    yield f"{100 * len(data)} points in one system over {10 * len(data)}", seconds(100) / seconds(10)


def commands():
    def seconds(*words):
        return best(lambda: subprocess.run(words, check=True, capture_output=True))

    lmfit = seconds(sys.executable, "-c", "import lmfit")
    with tempfile.TemporaryDirectory() as temporary:
        out = Path(temporary) / "results"
        stillroom.fit("nrtl-0", RAW / "dilute_alcohols_puentes2018.csv", out=out)
        export = "export", out, "--format", "simulis", "--out", Path(temporary) / "table.csv"
        for words in (("--help",), ("audit", out), export):
            yield f"stillroom {words[0]} over import lmfit", seconds(COMMAND, *words) / lmfit


if __name__ == "__main__":
    show("Speed", ["Work", "Ratio"], [row for part in (nrtl, pc_saft, scaling, commands) for row in part()])
