"""One pair of an aroma compound's set, judged as a binary on its own data."""

from dataclasses import replace

import numpy as np

from regress.core import span
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.solvent import BOILING_RANGE, Pair
from regress.equilibrium.stable import StableMixture
from regress.fits import activity, auto
from regress.fits.activity import ranges, soundness, trust
from regress.fits.activity.pairs import pairs_of
from regress.fits.activity.solving import Solved, usable
from regress.fits.base import Fit, Task
from regress.models.activity.base import ActivityModel
from regress.models.activity.nrtl import NRTL
from regress.models.vapor import vapor_for
from regress.observations import observe
from regress.observations.base import Observations
from regress.observations.bubble_points import EVERY_Y
from regress.optimize.solver import solve


def _judged(model: ActivityModel, task: Task, locked: Pair, at_once: bool) -> Solved:
    mixture, data, findings = usable(model, task, any_pressure=True)
    observed = observe(mixture := StableMixture.of(mixture), data, EVERY_Y)
    solution = solve(observed.problem(model.parameters(task.system, {}, (), locked)))
    edges = [soundness.edge_of(pair) for pair in pairs_of(task.system, data)]
    return Solved(mixture, data, observed, solution, edges, findings, with_prior=True)


def judged(task: Task, values: Pair) -> Fit:
    """With these values held. Its temperatures include a still's, which they were made for."""
    T, options = np.array(BOILING_RANGE), task.options.own
    if len(task.data):
        task = replace(task, options=replace(task.options, own=options | auto.OF_NRTL))
        result, solved = activity.fitted(NRTL, task, values, solver=_judged)
        activity.as_a_whole(result, solved, set())
        result.findings += ranges.extrapolated([own for own in result.ranges if not own.rich_in], T)
        result.validity |= span(T=np.append(T, task.data["T"]))
    else:
        solution = solve(Observations().problem(NRTL.parameters(task.system, {}, (), values)))
        result, mixture = (
            Fit(solution, task.system, "", span(T=T), []),
            Mixture(NRTL, vapor_for(task.system, {})),
        )
        result.trust = trust.assess("auto", mixture, solution.values, task.data, [], (), T)
    result.options, result.solution.findings = options, []
    return result
