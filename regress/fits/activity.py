"""An activity model fitted to bubble points, with any limiting activity coefficients and excess enthalpies."""

from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from regress.common import Array, Values
from regress.core import Data, Finding, FitError, Key, System, label, span, warning
from regress.equilibrium.mixture import Mixture, prepare
from regress.equilibrium.solvent import Pair
from regress.equilibrium.stability import probes, split_inside, splits
from regress.fits import bubble
from regress.fits.base import Fit, Options, Task, poor_fit
from regress.fits.recipe import Recipe, Scope
from regress.inference import resampling
from regress.inference.uncertainty import excuse
from regress.models import vapor
from regress.models.activity.base import ActivityModel, Bounds
from regress.observations import OF_MIXTURES, observe
from regress.observations.bubble_points import BubblePoints, drop_absurd_pressures, subcritical
from regress.observations.limiting_gamma import solutes
from regress.optimize.problem import Problem
from regress.optimize.solver import Solution, solve

KINDS = tuple(kind for kind in OF_MIXTURES if kind != "ternary_vle")
OBJECTIVES = ("relative", "pressure", "likelihood")
OPTIONS: Values = {"loss": ("linear", "soft_l1", "cauchy"), **vapor.OPTIONS, **resampling.OPTIONS}
POOR = {"P": 5.0, "K": 10.0, "gamma_inf": 15.0, "hE": 30.0}  # AAE in percent
FIRM = 0.2  # in ln gamma: what loose parameters may leave open without a warning


def regress(
    model: ActivityModel, system: System, T: float, options: Options, locked: Pair, bare: Problem
) -> Solution:
    """`bare` solved within the model's usual bounds; within its wide ones if that halves the objective."""
    parameters = model.parameters(system, options.fix, options.free, locked)

    def within(bounds: Bounds) -> Solution:
        bounded, starts, pursued = model.search_space(parameters, T, bounds)
        return solve(replace(bare, parameters=bounded, starts=starts, pursued=pursued))

    usual = within(model.bounds)
    pressed = any(p.shift and z > 0.999 * p.upper for p, z in zip(usual.free, usual.minima[0], strict=True))
    if not model.wide_bounds or not pressed:
        return usual
    wide = within(model.wide_bounds)
    return wide if wide.sum_of_squares < usual.sum_of_squares / 2 else usual


def _one_sided(mixture: Mixture, data: Data, options: Options, j: int) -> tuple[Options, list[Finding]]:
    """The options and a warning for the pair of components 0 and j, if it has no VLE.

    A limiting activity coefficient at one end bears on one direction of the pair. Left free, the other direction
    would take any value that bends the temperature dependence, and would ruin the mixture. So it is held,
    and the first direction gets a temperature term instead.
    """
    system, model = mixture.system, mixture.activity
    bubbles = data.of_kind(*BubblePoints.KINDS)
    if len(bubbles) == len(data) or (bubbles.fractions("x", len(system))[[0, j]] > 0).all(axis=0).any():
        return options, []
    own = data.where(data.fractions("member", len(system))[j] == 1)
    limits, text = own.of_kind("gamma_inf"), f"{system[0].name} + {system[j].name} has no VLE"
    ends = np.flatnonzero(solutes(limits, len(system)).any(axis=1)).tolist()
    if not ends:
        return options, [warning("narrow-data", f"{text}, and enthalpies alone do not fix it")]
    way = (0, j) if (ends == [0]) == model.solute_first else (j, 0)
    (main, slope), names = model.energy_terms, tuple(system[i].name for i in way)
    held, sloped, asked = Key(main, names[::-1]), Key(slope, names), {*options.fix, *options.free}
    if len(ends) == 1 and not len(own.of_kind("excess_enthalpy")) and not {held, Key(main)} & asked:
        value = round(float(np.log(limits["gamma_inf"]).mean()), 2) if model.same_sign else 0.0
        options = replace(options, fix=options.fix | {held: value})
        if np.ptp(limits["T"]) >= 15 and not {sloped, Key(slope)} & options.fix.keys():
            options = replace(options, free=(*options.free, sloped))
        text += f", so {label(main, way[::-1])} is held at {value:g}"
    text += f"; it rests on limiting activity coefficients from {limits['T'].min():.0f} to {limits['T'].max():.0f} K"
    return options, [warning("narrow-data", f"{text}, and holds only at high dilution")]


def _along_edges(mixture: Mixture, T: Array, values: Values) -> Array:
    """ln gamma along every binary of the system, at the lowest and the highest temperature."""
    share, corners = np.linspace(0, 1, 11), np.eye(len(mixture.system))[:, :, None]
    x = np.hstack([first * share + second * (1 - share) for first, second in combinations(corners, 2)])
    return np.array(mixture.ln_gamma(x, np.array([[T.min()], [T.max()]]), values))


def high_pressure(mixture: Mixture, P: Array) -> list[Finding]:
    limit, name = mixture.vapor.limit
    text = f"pressures reach {P.max() / 1e3:.0f} kPa, too high for {name} (limit {limit / 1e3:.0f} kPa)"
    return [warning("high-pressure", f"{text}: the parameters absorb its error")] if P.max() > limit else []


def liquid_split(mixture: Mixture, x: Array, T: Array, values: Values) -> list[Finding]:
    x, T = probes(x, T)
    return split_inside(splits(mixture, x, T, values), x[0], T)


def _held_at_zero(mixture: Mixture, T: Array, values: Values) -> list[Finding]:
    ends = np.abs(mixture.ln_gamma(1 - np.eye(len(mixture.system)), T.mean(), values)).diagonal()
    if ends.min() < min(0.1, ends.max() / 10) and ends.max() > 0.05:
        return [warning("at-bound", "one constant is near 0 and cannot change sign: use margules")]
    return []


def fit(model: ActivityModel, task: Task, locked: Pair | None = None) -> Fit:
    options, count = task.options, len(task.system)
    data, findings = subcritical(task.system, task.data)
    met = data.of_kind(*BubblePoints.KINDS) or data
    mixture, chosen = prepare(model, task.system, met.fractions("x", count), met["T"], options.own)
    data, absurd = drop_absurd_pressures(mixture, data)
    findings += chosen + absurd
    observed = observe(mixture, data, options.objective)
    if not observed.fitted:
        raise FitError("too-few-points", "too few points: the data hold only pure end points")
    bubbles = next((part for part in observed.fitted if isinstance(part, BubblePoints)), None)
    for j in range(1, count):
        options, lacking = _one_sided(mixture, data, options, j)
        findings += lacking
    errors = "uneven"
    if options.objective == "likelihood":
        errors = "alike" if bubbles and not bubbles.all_stated else "known"
    bare = replace(observed.problem(()), errors=errors, loss=options.own["loss"])
    solution = regress(model, mixture.system, float(data["T"].mean()), options, locked or {}, bare)
    excuse(solution, partial(_along_edges, mixture, data["T"]), FIRM, "the activity coefficients")
    resampling.settle_uncertainty(solution, options.own["uncertainty"])
    values = solution.values
    if not (comparisons := observed.compare(values)):
        raise FitError("no-solution", f"the fixed parameters give no value at any point; {model.form}")
    x = {f"x{i + 1}": observed.of_residuals(f"x{i + 1}") for i in range(count - 1)}
    validity = span(T=data["T"], P=data.of_kind(*BubblePoints.KINDS)["P"], **x)
    objective = " + ".join(part.objective for part in observed.fitted)
    findings += poor_fit(comparisons, POOR)
    if model.same_sign:
        findings += _held_at_zero(mixture, data["T"], values)
    result = Fit(solution, mixture.system, objective, validity, comparisons, findings)
    result.checks = task.judge(partial(observe, mixture), values)
    result.held_out = resampling.held_out(solution, observed.of_residuals("source"))
    if bubbles:
        result.findings += bubbles.findings(comparisons) + high_pressure(mixture, bubbles.P)
        result.findings += liquid_split(mixture, bubbles.x, bubbles.T, values)
    if bubbles and bubbles.likelihood:
        result.distances, distant = bubbles.likelihood.distances(values)
        result.findings += distant
    return result


def recipe(model: ActivityModel) -> Recipe:
    steps = partial(fit, model), partial(bubble.predict, model), bubble.survey
    return Recipe(Scope.BINARY, KINDS, *steps, OBJECTIVES, OPTIONS, model.terms, model)
