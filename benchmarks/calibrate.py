"""Writes regress/inference/unseen.csv, from the half of the systems that unseen.py does not report on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import unseen
from common import ROOT, show
from scipy.optimize import minimize
from scipy.special import logit
from sources import MOST

from regress.equilibrium.mixture import Mixture
from regress.fits.activity import trust
from regress.inference.unseen import Boiling
from regress.models.activity import unifac
from regress.models.activity.nrtl import NRTL
from regress.models.vapor import vapor_for

TAILS = 4  # degrees of freedom of the errors' Student distribution
HELD = 0.95
ROUNDING = 0.005  # in y: what is left of its error near 0 and 1
RESTRAINT = 0.3  # in cases: pulls toward terms of equal size, so that a few systems cannot silence one


def terms_and_errors(cases, variable):
    """For each point. A system's cases weigh less the more it has, and each case is shared among its points."""
    parts = []
    for case in cases.itertuples():
        frame = case.frame.dropna(subset=["P", f"{variable} measured".replace("y", "y1")])
        frame = frame[frame.sound & frame.P.between(1e-9, 1e9)]
        if variable == "y":
            frame = frame[frame["y1 measured"].between(0.02, 0.98) & frame.y1.between(0.001, 0.999)]
        if len(frame):
            T, P, x, y = frame[["T measured", "P", "x", "y1"]].to_numpy().T
            at = Boiling(T, P, np.array([x, 1 - x]), np.array([y, 1 - y]))
            error = (
                np.log(frame["P measured"] / P) if variable == "P" else logit(frame["y1 measured"]) - logit(y)
            )
            terms = pd.DataFrame(case.stored.trust.terms(case.stored.system, at, variable))
            parts.append(
                terms.assign(
                    error=np.abs(error).to_numpy().clip(0, 5),
                    weight=min(case.sources, MOST) ** -0.5 / len(frame),
                )
            )
    table = pd.concat(parts).dropna()
    return table.drop(columns=["error", "weight"]), table.error.to_numpy(), table.weight.to_numpy()


def factors(terms, error, weight):
    """By maximum likelihood, and then scaled until the intervals hold 95 % of the points."""
    sizes = np.sqrt(np.average(terms**2, axis=0, weights=weight))
    squares = (terms.to_numpy()[:, sizes > 0] / sizes[sizes > 0]) ** 2

    def cost(u):
        shares = np.exp(2 * u)
        variance = squares @ shares
        z = error**2 / (TAILS * variance)
        loss = weight @ (np.log(variance) / 2 + (TAILS + 1) / 2 * np.log1p(z))
        slope = shares * (weight * (1 - (TAILS + 1) * z / (1 + z)) / variance @ squares)
        apart = u - u.mean()
        return loss + RESTRAINT * apart @ apart / 8, slope + RESTRAINT * apart / 4

    found = np.zeros(len(sizes))
    found[sizes > 0] = np.exp(minimize(cost, np.full(squares.shape[1], -5.0), jac=True).x) / sizes[sizes > 0]
    ratios = error / np.linalg.norm(terms * found, axis=1)
    return dict(zip(terms, found * np.quantile(ratios, HELD), strict=True))


def expected_percent(fit, found):
    model = NRTL
    if fit.model == "unifac":
        model = unifac.model([dict(compound.unifac) for compound in fit.system], fit.options["edition"])
    mixture = Mixture(model, vapor_for(fit.system, fit.options))
    calibrated = replace(fit.trust, factors={"P": found | {"expected": 1.0}})
    return trust.expected_percent(calibrated, mixture, fit.values, np.mean(fit.ends("T")))


def main():
    table, columns, rows = unseen.outcomes(half=True).dropna(subset="expected"), {}, []
    kinds = [
        trust.calibrated_as("auto" if method == "auto" else "plain", fit.system, bool(fit.trust.anchors))
        for method, fit in zip(table.method, table.stored, strict=True)
    ]
    for kind, cases in table.groupby(kinds):
        points = terms_and_errors(cases, "P")
        of_P = factors(*points)
        # Salt solutions have no y to learn from, and their mixed solvents are taken for plain fits.
        of_y = factors(*terms_and_errors(table[table.method == "nrtl"] if kind == "salt" else cases, "y"))
        real = pd.Series([unseen.errors(frame)["P"] for frame in cases.frame])
        unscaled = pd.Series([expected_percent(fit, of_P) for fit in cases.stored])
        columns[f"{kind} P"] = of_P | {"expected": (real / unscaled).median()}
        columns[f"{kind} y"] = of_y | {"rounding": ROUNDING}
        width = 100 * np.median(np.linalg.norm(points[0] * pd.Series(of_P), axis=1))
        rows.append([kind, len(cases), cases.key.nunique(), width, real.corr(unscaled, method="spearman")])
    path = ROOT / "regress" / "inference" / "unseen.csv"
    pd.DataFrame(columns).to_csv(path, index_label="term", float_format="%.3g", lineterminator="\n")
    show("Calibration", ["Kind", "Cases", "Systems", "Median half-width in P, %", "Spearman"], rows)


if __name__ == "__main__":
    main()
