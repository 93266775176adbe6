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

HELD = 0.95
HELD_BY_AUTO = 0.93  # in P: docs/trust.md gives the width that 95 % would cost
ROUNDING = 0.005  # in y: what is left of its error near 0 and 1
SOFT = 0.25  # in ln of an error: the width over which a point goes from inside to outside
RESTRAINT = 3.0  # in cases: pulls toward terms of equal size, so that a few systems cannot silence one


def kind_of(fit):
    return trust.calibrated_as("auto" if fit.with_prior else "plain", fit.system, bool(fit.trust.anchors))


def _points(case, variable):
    """Each one's error, and its terms: `mean` of both sides, and on the side of the `miss`.

    A system's cases weigh less the more it has, and a case is shared among its points.
    """
    frame = case.frame.dropna(subset=["P", f"{variable} measured".replace("y", "y1")])
    frame = frame[frame.sound & frame.P.between(1e-9, 1e9)]
    if variable == "y":
        frame = frame[frame["y1 measured"].between(0.02, 0.98) & frame.y1.between(0.001, 0.999)]
    if not len(frame):
        return None
    T, P, x, y = frame[["T measured", "P", "x", "y1"]].to_numpy().T
    at = Boiling(T, P, np.array([x, 1 - x]), np.array([y, 1 - y]))
    error = np.log(frame["P measured"] / P) if variable == "P" else logit(frame["y1 measured"]) - logit(y)
    terms = case.stored.trust.terms(case.stored.system, at, variable)
    columns = {("mean", name): term.mean(axis=0) for name, term in terms.items()}
    columns |= {("miss", name): np.where(error < 0, *term) for name, term in terms.items()}
    columns["lacking", ""] = float(case.stored.trust.no_pure_points)
    columns["error", ""] = np.abs(error).to_numpy().clip(1e-5, 5)
    columns["weight", ""] = min(case.sources, MOST) ** -0.5 / len(frame)
    return pd.DataFrame(columns)


def lessons(outcomes):
    """The cases to learn from, with their points."""
    cases = outcomes[
        outcomes.expected.notna() & ~outcomes.method.isin(["ChemSep", left_out.WITH_ALL, left_out.ONE_END])
    ]
    points = {f"of_{name}": [_points(case, name) for case in cases.itertuples()] for name in "Py"}
    real = [left_out.errors(frame)["P"] for frame in cases.frame]
    return cases.assign(kind=cases.stored.map(kind_of), real=real, **points)


def factors(points, held=HELD):
    """Quantile regression of ln error on the sum of the terms; then scaled to hold the share `held` of the points.

    A point costs ln of its range's mean reach, and 1/(1 - held) times the ln by which its error passes the reach on
    its side. The unknowns are ln of each term's factor, and ln of the widening without pure points.
    """
    table = pd.concat(points.dropna().tolist()).dropna()
    ln_error, weight, lacking = (own.to_numpy() for own in (np.log(table.error), table.weight, table.lacking))
    sizes = np.sqrt(np.average(table["miss"] ** 2, axis=0, weights=weight))
    mean, miss = (table[side].to_numpy()[:, sizes > 0] / sizes[sizes > 0] for side in ("mean", "miss"))

    def cost(unknowns):
        u, wider = unknowns[:-1], unknowns[-1]
        width, reach, uneven = mean @ np.exp(u), miss @ np.exp(u), u - u.mean()
        beyond = (ln_error - np.log(reach) - wider * lacking) / SOFT
        loss = weight @ (np.log(width) + wider * lacking + SOFT * np.logaddexp(0, beyond) / (1 - held))
        pull = weight * expit(beyond) / (1 - held)
        slope = np.append(
            np.exp(u) * (weight / width @ mean - pull / reach @ miss) + RESTRAINT * uneven / 4,
            (weight - pull) @ lacking + 2 * RESTRAINT * wider,
        )
        return loss + RESTRAINT * (uneven @ uneven / 8 + wider**2), slope

    start, bounds = [*[-4.0] * mean.shape[1], 0.0], [*[(None, None)] * mean.shape[1], (0, None)]
    *shares, wider = np.exp(minimize(cost, start, jac=True, bounds=bounds).x)
    found = np.zeros(len(sizes))
    found[sizes > 0] = shares / sizes[sizes > 0]
    scale = np.quantile(np.exp(ln_error) / (table["miss"] @ found * wider**lacking), held)
    return dict(zip(table["miss"], scale * found, strict=True)) | {"no pure points": wider, "power": 1.0}


def with_factors(fit, tables):
    """The stored fit as that calibration would have made it."""
    model = NRTL
    if fit.model == "unifac":
        model = unifac.model([dict(compound.unifac) for compound in fit.system], fit.options["edition"])
    mixture = Mixture(model, vapor_for(fit.system, fit.options))
    calibrated = trust.with_calibration(fit.trust, kind_of(fit), tables)
    percent = trust.expected_percent(calibrated, mixture, fit.values, np.mean(fit.ends("T")))
    return replace(fit, trust=replace(calibrated, expected_percent=percent))


def calibration(cases):
    """By kind of fit, variable and term."""
    found = {}
    for kind, own in cases.groupby("kind"):
        of_P = factors(own.of_P, HELD_BY_AUTO if kind == "auto" else HELD)
        # Salt solutions have no y to learn from, and their mixed solvents are taken for plain fits.
        of_y = factors(cases.of_y[cases.kind == "plain"] if kind == "salt" else own.of_y)
        found[kind] = {"P": of_P | {"expected": 1.0}, "y": of_y | {"rounding": ROUNDING}}
    for kind, own in cases.groupby("kind"):
        unscaled = [with_factors(fit, found).trust.expected_percent for fit in own.stored]
        found[kind]["P"]["expected"] = (own.real / unscaled).median()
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
