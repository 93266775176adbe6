"""Setting up a mixture for given data, and the doubts about it that do not depend on the objective."""

from collections.abc import Sequence

import numpy as np

from regress.core.common import Array, FitError, Values, plural
from regress.core.compound import Compound
from regress.core.data import Data
from regress.equilibrium.mixture import Mixture
from regress.fits import activity
from regress.models.activity import unifac

IDEAL_VAPOR_LIMIT = 5e5  # Pa; fugacity coefficients of organic vapours are about 0.9 there
SOLVENT_RANGE = (351.3, 373.2)  # K, boiling range of ethanol + water at one atmosphere


def subcritical(compounds: Sequence[Compound], data: Data) -> tuple[Data, list[str]]:
    """The points where every component that is present can be a liquid, and a warning about the others."""
    keep, names = np.ones(len(data), bool), []
    for compound, x in zip(compounds, data.fractions("x", len(compounds)), strict=True):
        above = (data["T"] > (compound.Tc or np.inf)) & (x > 0)
        if above.any():
            keep &= ~above
            names.append(f"{compound.name} (Tc = {compound.Tc:.1f} K)")
    if keep.all():
        return data, []
    cause = f"above the critical temperature of {' and '.join(names)}, where it has no vapour pressure"
    if not (data.fractions("x", len(compounds)).max(axis=0) < 1)[keep].any():
        raise FitError(f"supercritical component: every mixture point lies {cause}; use an equation of state")
    return data.where(keep), [f"{plural(int((~keep).sum()), 'point')} left out: {cause}"]


def assemble(model: str, compounds: Sequence[Compound], own: Values) -> Mixture:
    """`own` holds the model's options."""
    virial, poynting = bool(own.get("virial")), bool(own.get("poynting"))
    if (virial or poynting) and any(compound.dimer for compound in compounds):
        raise FitError(
            "an acid's dimers already describe its vapour; leave out the options virial and poynting"
        )
    if model == "unifac":
        return Mixture(
            tuple(compounds), unifac.model([dict(compound.unifac) for compound in compounds], own["edition"])
        )
    return Mixture(tuple(compounds), activity.of(model).ln_gamma, virial, poynting)


def prepare(
    model: str, compounds: Sequence[Compound], x: Array, T: Array, own: Values | None = None
) -> tuple[Mixture, list[str]]:
    """The mixture with a vapour pressure chosen for each component, and the warnings about those choices."""
    chosen, warnings = [], []
    for compound, fraction in zip(compounds, x, strict=True):
        met = T[fraction > 0] if (fraction > 0).any() else T
        low, high = float(met.min()), float(met.max())
        compound = compound.for_range(low, high)
        warnings += compound.doubts(low, high)
        if compound.acid and not compound.dimer:
            warnings.append(
                f"{compound.name} is a carboxylic acid with no dimerisation constant, so its vapour is taken "
                f'as ideal: give one as [compounds."{compound.name}"] dimer in a study file'
            )
        chosen.append(compound)
    return assemble(model, chosen, own or {}), warnings


def boiling(mixture: Mixture, data: Data) -> tuple[Data, list[str]]:
    """The points that some activity coefficients could explain, and a warning that names the others."""
    x = data.fractions("x", len(mixture.compounds))
    with np.errstate(all="ignore"):
        ideal = sum(
            share * np.exp(c.vapor_pressure.ln_p(data["T"]))
            for share, c in zip(x, mixture.compounds, strict=True)
        )
        sane = np.abs(np.log10(ideal / data["P"])) < 4
    if sane.all():
        return data, []
    cause = "P is more than 10000 times off the pressure of an ideal mixture at that T; check the units and the names"
    if not sane.any():
        raise FitError(f"at every point {cause}")
    return data.where(sane), [
        f"{plural(int((~sane).sum()), 'point')} left out ({', '.join(data['point'][~sane][:5])}): {cause}"
    ]


def pressure_limit(mixture: Mixture) -> float:
    return IDEAL_VAPOR_LIMIT * (3 if mixture.virial else 1)


def pressure_warning(P: Array, mixture: Mixture) -> list[str]:
    if P.max() <= pressure_limit(mixture):
        return []
    vapor = "a second-virial vapour" if mixture.virial else "an ideal vapour"
    return [
        f"pressures reach {P.max() / 1e3:.0f} kPa, too high for {vapor} "
        f"(limit {pressure_limit(mixture) / 1e3:.0f} kPa): the parameters absorb its error"
    ]


def split_warning(mixture: Mixture, x: Array, T: Array, values: Values) -> list[str]:
    """Look for two liquids at the measured points and, along each binary, between them."""
    mixed = x.max(axis=0) < 1
    x, T = x[:, mixed], T[mixed]
    some = np.lexsort((T, *x))[:: max(len(T) // 40, 1)]
    probes, temperatures = [x[:, some]], [T[some]]
    present = x > 0
    for pattern in np.unique(present[:, present.sum(axis=0) == 2], axis=1).T:
        i, j = np.flatnonzero(pattern)
        on = np.flatnonzero((pattern == present.T).all(axis=1))
        line = np.zeros((len(x), 25))
        line[i] = np.linspace(x[i, on].min(), x[i, on].max(), 25)
        line[j] = 1 - line[i]
        probes.append(line)
        temperatures.append(T[on][np.abs(x[i, on] - line[i][:, None]).argmin(axis=1)])
    x, T = np.concatenate(probes, axis=1), np.concatenate(temperatures)
    with np.errstate(all="ignore"):
        split = mixture.splits(x, T, values)
    if not split.any():
        return []
    return [
        f"the parameters predict a liquid split inside the data's range (x1 = {x[0, split].min():.3g} to "
        f"{x[0, split].max():.3g}, {T[split].min():.1f} to {T[split].max():.1f} K); "
        "bubble points there are those of one unstable liquid"
    ]
