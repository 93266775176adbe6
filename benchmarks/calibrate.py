"""Writes regress/inference/unseen.csv from all the left-out sources. unseen.py judges tables made from some of them."""

from dataclasses import replace

import left_out
import numpy as np
import pandas as pd
from common import ROOT, show
from scipy.optimize import minimize
from scipy.special import expit, logit
from sources import MOST

from regress.equilibrium.mixture import Mixture
from regress.fits.activity import trust
from regress.inference.unseen import Boiling
from regress.models.activity import unifac
from regress.models.activity.nrtl import NRTL
from regress.models.vapor import vapor_for

HELD = 0.925
ROUNDING = 0.005  # in y: what is left of its error near 0 and 1
SOFT = 0.25  # in ln of an error: the width over which a point goes from inside to outside
RESTRAINT = 3.0  # in cases: pulls toward terms of equal size, so that a few systems cannot silence one


def kind_of(fit):
    return trust.calibrated_as("auto" if fit.with_prior else "plain", fit.system, bool(fit.trust.anchors))


def _points(case, variable):
    """Each one's terms and error. A system's cases weigh less the more it has, and a case is shared among its points."""
    frame = case.frame.dropna(subset=["P", f"{variable} measured".replace("y", "y1")])
    frame = frame[frame.sound & frame.P.between(1e-9, 1e9)]
    if variable == "y":
        frame = frame[frame["y1 measured"].between(0.02, 0.98) & frame.y1.between(0.001, 0.999)]
    if not len(frame):
        return None
    T, P, x, y = frame[["T measured", "P", "x", "y1"]].to_numpy().T
    at = Boiling(T, P, np.array([x, 1 - x]), np.array([y, 1 - y]))
    error = np.log(frame["P measured"] / P) if variable == "P" else logit(frame["y1 measured"]) - logit(y)
    return pd.DataFrame(case.stored.trust.terms(case.stored.system, at, variable)).assign(
        error=np.abs(error).to_numpy().clip(1e-5, 5), weight=min(case.sources, MOST) ** -0.5 / len(frame)
    )


def lessons(outcomes):
    """The cases to learn from, with their points."""
    cases = outcomes[outcomes.expected.notna() & ~outcomes.method.isin(["ChemSep", left_out.WITH_ALL])]
    points = {f"of_{name}": [_points(case, name) for case in cases.itertuples()] for name in "Py"}
    real = [left_out.errors(frame)["P"] for frame in cases.frame]
    return cases.assign(kind=cases.stored.map(kind_of), real=real, **points)


def factors(points):
    """Quantile regression of ln error: the narrowest widths for which the share `HELD` is the best bet everywhere."""
    table = pd.concat(points.dropna().tolist()).dropna()
    terms, error, weight = table.drop(columns=["error", "weight"]), table.error, table.weight.to_numpy()
    sizes = np.sqrt(np.average(terms**2, axis=0, weights=weight))
    squares, ln_error = (terms.to_numpy()[:, sizes > 0] / sizes[sizes > 0]) ** 2, np.log(error.to_numpy())

    def cost(u):
        shares, apart = np.exp(2 * u), u - u.mean()
        variance = squares @ shares
        beyond = (ln_error - np.log(variance) / 2) / SOFT
        loss = weight @ (np.log(variance) / 2 + SOFT * np.logaddexp(0, beyond) / (1 - HELD))
        slope = shares * (weight * (1 - expit(beyond) / (1 - HELD)) / variance @ squares)
        return loss + RESTRAINT * apart @ apart / 8, slope + RESTRAINT * apart / 4

    found = np.zeros(len(sizes))
    found[sizes > 0] = np.exp(minimize(cost, np.full(squares.shape[1], -4.0), jac=True).x) / sizes[sizes > 0]
    ratios = error / np.linalg.norm(terms * found, axis=1)
    return dict(zip(terms, found * np.quantile(ratios, HELD), strict=True))


def with_factors(fit, own):
    """The stored fit as that calibration would have made it."""
    model = NRTL
    if fit.model == "unifac":
        model = unifac.model([dict(compound.unifac) for compound in fit.system], fit.options["edition"])
    mixture, calibrated = Mixture(model, vapor_for(fit.system, fit.options)), replace(fit.trust, factors=own)
    percent = trust.expected_percent(calibrated, mixture, fit.values, np.mean(fit.ends("T")))
    return replace(fit, trust=replace(calibrated, expected_percent=percent))


def calibration(cases):
    """By kind of fit, variable and term."""
    found = {}
    for kind, own in cases.groupby("kind"):
        of_P = factors(own.of_P)
        # Salt solutions have no y to learn from, and their mixed solvents are taken for plain fits.
        of_y = factors(cases.of_y[cases.kind == "plain"] if kind == "salt" else own.of_y)
        unscaled = [
            with_factors(fit, {"P": of_P | {"expected": 1.0}}).trust.expected_percent for fit in own.stored
        ]
        found[kind] = {
            "P": of_P | {"expected": (own.real / unscaled).median()},
            "y": of_y | {"rounding": ROUNDING},
        }
    return found


def main():
    cases = lessons(left_out.outcomes())
    columns = {f"{kind} {name}": own[name] for kind, own in calibration(cases).items() for name in own}
    path = ROOT / "regress" / "inference" / "unseen.csv"
    pd.DataFrame(columns).to_csv(path, index_label="term", float_format="%.3g", lineterminator="\n")
    rows = [[kind, len(own), own.key.nunique()] for kind, own in cases.groupby("kind")]
    show("Calibration", ["Kind", "Cases", "Systems"], rows)


if __name__ == "__main__":
    main()
