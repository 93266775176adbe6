"""Activity models fitted to bubble points, with any limiting activity coefficients and excess enthalpies."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from regress.core.common import Array, FitError, Values, plural
from regress.core.data import Data
from regress.equilibrium.mixture import Mixture
from regress.fits import activity, evidence
from regress.fits.base import Fit, Options, Residuals, Task, misfit_warning, span
from regress.fits.evidence import Evidence
from regress.fits.mixture import boiling, prepare, pressure_warning, split_warning, subcritical
from regress.inference.resampling import OPTIONS as RESAMPLING
from regress.inference.resampling import held_out, settle_uncertainty
from regress.observations.bubble_points import BubblePoints
from regress.optimize.problem import side_by_side

KINDS = ("vle", *evidence.KINDS)
OBJECTIVES = ("relative", "pressure", "likelihood")
OPTIONS: Mapping[str, bool | tuple[str, ...]] = {
    "loss": ("linear", "soft_l1", "cauchy"),
    "virial": False,
    "poynting": False,
    **RESAMPLING,
}
POOR = {"P": 5.0, "K1": 10.0, "K2": 10.0, "K3": 10.0, "gamma_inf": 15.0, "hE": 30.0}  # AAE in percent


def judge(mixture: Mixture, data: Data, values: Values) -> list[Residuals]:
    bubbles = data.of_kind("vle", "ternary_vle")
    found = BubblePoints(mixture, bubbles).compare(values) if len(bubbles) else []
    return found + Evidence(mixture.activity, len(mixture.compounds), data).compare(values)


def _one_sided(task: Task, points: BubblePoints, other: Evidence) -> tuple[Options, list[str]]:
    """The options and a warning for each pair that has no VLE.

    A limiting activity coefficient at one end bears on one direction of the pair. Left free, the other direction
    would take any value that bends the temperature dependence, and would ruin the mixture. So it is held at zero,
    and the first direction gets a temperature term instead.
    """
    options, warnings = task.options, []
    for j, x in enumerate(points.x[1:], 2):
        if not len(other.data) or ((points.x[0] > 0) & (x > 0)).any():
            continue
        text = f"{task.compounds[0].name} + {task.compounds[j - 1].name} has no VLE"
        limits = other.limits.where((other.limits["solute"] == j) | (other.limits[f"x{j}"] > 0))
        ends = set(limits["solute"].tolist())
        if len(ends) == 1 and not (other.heats[f"x{j}"] > 0).any():
            main = f"1{j}" if (ends == {1}) == activity.of(task.model).solute_first else f"{j}1"
            if not {"b", f"b{main[::-1]}"} & {*options.fix, *options.free}:
                sloped = np.ptp(limits["T"]) >= 15 and not {"a", f"a{main}"} & options.fix.keys()
                options = replace(
                    options,
                    fix=options.fix | {f"b{main[::-1]}": 0.0},
                    free=options.free + (f"a{main}",) * int(sloped),
                )
                text += f", so b{main[::-1]} is held at 0"
        if ends:
            text += f"; it rests on limiting activity coefficients from {limits['T'].min():.0f} to {limits['T'].max():.0f} K"
        warnings.append(
            f"{text}, and holds only at high dilution"
            if ends
            else f"{text}, and enthalpies alone do not fix it"
        )
    return options, warnings


def _distance_warning(distance: Array, limit: Array) -> list[str]:
    beyond, expected = int((~(distance <= limit)).sum()), 0.05 * len(limit)
    if beyond <= expected + 3 * expected**0.5:
        return []
    return [
        f"{beyond} of {len(limit)} points lie beyond the 95 % limit of distance ({limit.max():.2f}): "
        "the uncertainties are too small, or the model does not fit"
    ]


def fit(task: Task) -> Fit:
    options, count = task.options, len(task.compounds)
    data, warnings = subcritical(task.compounds, task.data.of_kind("vle", "ternary_vle"))
    met = data if len(data) else task.data
    mixture, doubts = prepare(task.model, task.compounds, met.fractions("x", count), met["T"], options.own)
    data, absurd = boiling(mixture, data)
    points = BubblePoints(mixture, data, options.objective)
    other = Evidence(mixture.activity, count, task.data, options.objective == "likelihood")
    if not points.mixed.any() and not len(other.data):
        raise FitError("too few points: the data hold only pure end points")
    # One row for each residual, of the point that it belongs to.
    rows = {name: np.append(data[name][points.rows], other.data[name]) for name in ("source", "weight")}
    weights = np.sqrt(np.nan_to_num(rows["weight"], nan=1.0))

    def misfit(values: Values) -> Array:
        blocks = [
            part.residuals(values)
            for part, used in ((points, len(points.rows)), (other, len(other.data)))
            if used
        ]
        return weights * side_by_side(blocks)

    T = np.append(points.T, other.data["T"])
    owners = np.append(points.states[points.rows], len(data) + np.arange(len(other.data)))
    errors = "uneven" if options.objective != "likelihood" else "known" if points.all_stated else "alike"
    options, one_sided = _one_sided(task, points, other)
    solution = activity.regress(
        task.model, mixture.compounds, float(T.mean()), options, misfit, points=owners, errors=errors
    )
    settle_uncertainty(solution, options.own["uncertainty"])
    values = solution.values
    residuals = (points.compare(values) if len(data) else []) + other.compare(values)
    warnings += doubts + absurd + one_sided + misfit_warning(residuals, POOR)
    if (lost := len(data) - next((len(r.points) for r in residuals if r.variable == "T"), 0)) > 0:
        warnings.append(
            f"no bubble temperature for {plural(lost, 'point')}, which the statistics of T leave out"
        )
    if points.mixed.any():
        warnings += points.end_point_warnings() + pressure_warning(points.P, mixture)
        warnings += split_warning(mixture, points.x, points.T, values)
    x = {
        f"x{i + 1}": np.append(row[points.mixed], other.data[f"x{i + 1}"])
        for i, row in enumerate(points.x[:-1])
    }
    objective = " + ".join(filter(None, [points.objective, *(r.variable for r in other.compare(values))]))
    checks = {
        label: judge(mixture, more, values)
        for label, more in task.checks.items()
        if more["kind"][0] != "dilute"
    }
    result = Fit(
        solution, mixture.compounds, objective, span(T=T, P=points.P, **x), residuals, warnings, checks
    )
    result.held_out = held_out(solution, rows["source"])
    if points.likelihood and points.mixed.any():
        distance, limit = points.likelihood.distances(values)
        result.distances = data["point"][points.mixed], distance, limit
        warnings += _distance_warning(distance, limit)
    return result
