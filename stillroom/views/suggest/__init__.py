"""The few measurements that would most narrow a stored fit's predictions over a range."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from regress.common import Array, InputError, R, Row, percent
from regress.core import NOTE
from regress.fits import MODELS
from regress.fits.auto import weights
from regress.fits.recipe import Scope
from regress.fits.stored import State, Stored
from regress.inference import design
from regress.observations.excess_enthalpy import REACH
from stillroom.store.tables import Tables
from stillroom.views import filters, predict
from stillroom.views.suggest.region import Region, at, possible, remarks, states
from stillroom.views.text import number, table, wrapped

KINDS = {
    "vle": "T, P, x and y",
    "tpx": "T, P and x",
    "gamma_inf": "limiting activity coefficient",
    "excess_enthalpy": "excess enthalpy",
}
MOST = 50
# The least error in ln P and y that a plain fit, which knows no laboratory's bias, would see
OF_OWN_POINTS = 0.003


def _boiling(region: Region) -> Array:
    """The slopes of ln P and of each y: (states, values, parameters)."""
    of_y = [slope for name, slope in region.slopes.items() if name[0] == "y"]
    return np.stack([region.slopes["P"] / region.values["P"][:, None], *of_y], axis=1)


def _candidates(fit: Stored, region: Region, ends: Region | None, kind: str) -> tuple[State, Array]:
    """Where each could be measured, and its slopes over its error. The errors are `auto`'s."""
    if kind == "gamma_inf" and ends:
        solute = np.where(ends.values["x1"] == 0, 1, 2)
        ln_gamma = [ends.slopes[f"gamma{i}"][k] / ends.values[f"gamma{i}"][k] for k, i in enumerate(solute)]
        return {name: ends.values[name] for name in ("T", "x1")}, np.array(ln_gamma)[
            :, None
        ] / weights.BETWEEN_LABORATORIES[kind]
    place = {
        name: own
        for name, own in region.values.items()
        if name == "T" or (name[0] == "x" and "_" not in name)
    }
    if kind == "excess_enthalpy":
        error = weights.BETWEEN_LABORATORIES[kind] * R * place["T"] ** 2 / REACH
        return place, (region.slopes["hE"] / error[:, None])[:, None]
    least = weights.OF_BUBBLE_POINTS if fit.with_prior else OF_OWN_POINTS
    error = np.hypot(least, weights.DEVIATION * fit.trust.misfit if fit.trust else 0.0)
    slopes = _boiling(region) / error
    if fit.with_prior:
        y = np.stack([region.values[name] for name in region.slopes if name[0] == "y"], axis=1)
        slopes[:, 1:] /= weights.of_y(y)[..., None]
    return place | {"P": region.values["P"]}, slopes[:, : 1 if kind == "tpx" else None]


def _alike(places: pd.DataFrame) -> Array:
    """Of one kind, and within 5 K and a twelfth of the range of each mole fraction."""
    x, T, kind = places.filter(like="x").to_numpy(), places["T"].to_numpy(), places.kind.to_numpy()
    near = (np.abs(x[:, None] - x) <= np.ptp(x[kind == kind[0]], axis=0) / 12).all(axis=2)
    return np.asarray(near & (np.abs(T[:, None] - T) < 5) & (kind[:, None] == kind))


def _kinds(fit: Stored, free: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """An enthalpy tells a fit nothing unless it has temperature terms, and a salt has no y and no limit."""
    usable = ["vle", "tpx"]
    if fit.system.has_involatile:
        usable = ["tpx"]
    elif len(fit.system) == 2:
        sloped = {name[0] for name in free} >= {"a", "b"}
        usable += ["gamma_inf", "excess_enthalpy"] if sloped else ["gamma_inf"]
    usual = [kind for kind in usable if kind != "tpx"] or usable
    if not (kinds := [kind for kind in usable if kind in (wanted or usual)]):
        raise InputError(f"this fit can use only {', '.join(usable)}")
    return kinds


def _of_fit(results: Tables, record: Row, given: State, wanted: Sequence[str], count: int) -> pd.DataFrame:
    _, fit, free, covariance, *_ = predict.load(results, record)
    if not free:
        raise InputError("nothing was fitted in it; ask for the fits of its pairs")
    if not np.isfinite(covariance).all() or ("lle-only" in fit.codes and not fit.with_prior):
        advice = "fix the parameter that is at its bound" if fit.with_prior else "use `stillroom fit auto`"
        raise InputError(f"it has no intervals to narrow; {advice}")
    if lacking := [compound.name for compound in fit.system if not compound.vapor_pressures]:
        raise InputError(
            f"it cannot boil; add measured vapour pressures of {' or '.join(lacking)} to the input"
        )
    state = possible(fit, asked := states(fit, given))
    region, kinds, ends = at(fit, free, covariance, state), _kinds(fit, free, wanted), None
    if "gamma_inf" in kinds:
        T = np.unique(np.linspace(state["T"].min(), state["T"].max(), 3))
        ends = at(fit, free, covariance, {"T": np.tile(T, 2), "x1": np.repeat([0.0, 1.0], len(T))})
    targets, places, slopes = _boiling(region), [], []
    for kind in kinds:
        place, own = _candidates(fit, region, ends, kind)
        places.append(pd.DataFrame(place).assign(kind=kind))
        slopes.append(np.pad(own, ((0, 0), (0, targets.shape[1] - own.shape[1]), (0, 0))))
    if not len(targets := targets[np.isfinite(targets).all(axis=(1, 2))]):
        raise InputError("it has no bubble point in that range")
    # The points of one source share its errors, and `auto` weighs them so.
    share = (1 + count / weights.WORTH) ** -0.5 if fit.with_prior else 1.0
    every, candidates = pd.concat(places, ignore_index=True), share * np.nan_to_num(np.concatenate(slopes))
    picks, left = zip(
        *design.choose(targets.reshape(-1, len(free)), candidates, _alike(every), count), strict=True
    )
    spread = np.array([design.variances(targets, own).mean(axis=0) for own in (np.eye(len(free)), *left)])
    in_P, in_y = 196 * np.sqrt(spread[:, 0]), 1.96 * np.sqrt(spread[:, 1:].mean(axis=1))
    found = every.iloc[list(picks)].reindex(
        columns=["kind", "T", "P", *(name for name in state if name != "T")]
    )
    widths = {
        "P_before_percent": in_P[0],
        "P_after_percent": in_P[1:],
        "y_before": in_y[0],
        "y_after": in_y[1:],
    }
    found = found.assign(gain_percent=100 * (1 - np.sqrt(spread[1:].sum(axis=1) / spread[0].sum())), **widths)
    own = results.findings[results.findings.fit == record["fit"]]
    notes = [*remarks(fit, asked, region), *predict.warned(own.code[own.severity != NOTE])]
    found = found.assign(T_min=state["T"].min(), T_max=state["T"].max(), note="\n".join(notes))
    return pd.DataFrame({key: record[key] for key in ("fit", "system")}, found.index).join(found)


def suggest(
    results: Tables,
    chosen: tuple[str | None, ...],
    given: Mapping[str, Any],
    kinds: Sequence[str],
    count: int,
) -> tuple[pd.DataFrame, dict[str, str]]:
    """For the fits that `chosen` names by fit, model and system. Also, by fit, why it gets none."""
    for kind in set(kinds) - KINDS.keys():
        raise InputError(f'"{kind}" is no kind to suggest; there are {", ".join(KINDS)}')
    if not 1 <= count <= MOST:
        raise InputError(f"the count must be from 1 to {MOST}, not {count}")
    state, found, refused = predict.conditions(given), [], {}
    fits = filters.fits(results.fits, results.compounds, *chosen)
    for record in fits[[MODELS[model].scope is Scope.ACTIVITY for model in fits.model]].to_dict("records"):
        predict.check_order(results, record, chosen[2], state)
        try:
            if record["status"] == "failed":
                raise InputError(f"it failed: {record['message']}")
            found.append(_of_fit(results, record, state, kinds, count))
        except InputError as error:
            refused[record["fit"]] = str(error)
    if not found:
        causes = (f"{name}: {cause}" for name, cause in refused.items())
        raise InputError(next(causes, "suggestions are for fits of auto, nrtl and the other activity models"))
    return pd.concat(found, ignore_index=True), refused


def text(found: pd.DataFrame, refused: Mapping[str, str]) -> Iterator[str]:
    for fit, own in found.groupby("fit", sort=False):
        own, first = own.dropna(axis=1, how="all"), own.iloc[0]
        fractions = [name for name in own if name[0] == "x"]
        yield f"{fit}  (x1 is of {first.system.split(' + ')[0]})"
        widths = f"+- {percent(first.P_before_percent / 100)} in P and {first.y_before:.2g} in y"
        yield f"  From {first.T_min:.0f} to {first.T_max:.0f} K the parameters leave {widths}."
        rows = [
            [KINDS[row["kind"]], f"{row['T']:.1f}", number(row.get("P", np.nan) / 1e3, 4)]
            + [number(row[name]) for name in fractions]
            + [number(row["P_after_percent"], 2), number(row["y_after"], 2), f"{row['gain_percent']:.0f}"]
            for row in own.to_dict("records")
        ]
        yield table(["measure", "T [K]", "P [kPa]", *fractions, "then +- P %", "+- y", "narrower by %"], rows)
        yield from (wrapped(f"note: {line}") for line in first.note.splitlines())
        yield ""
    yield from (wrapped(f"None for {name}: {cause}", 0) for name, cause in refused.items())
    yield "Each row counts those above it. What laboratories differ by stays, however much is measured."
