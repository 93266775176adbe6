"""A distiller's view: volatilities against the alcoholic strength."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from regress.common import ATMOSPHERE, ETHANOL, WATER, InputError, Row, some
from regress.core import System, numbered
from regress.fits.stored import State, aligned
from regress.models.pure import alcoholometry
from stillroom.store.tables import Tables
from stillroom.views.text import number, short, table, wrapped


def _solvent(system: System) -> tuple[int, int]:
    numbers = [compound.cas for compound in system]
    if ETHANOL not in numbers or WATER not in numbers:
        raise InputError("an alcoholic strength needs a mixture with both ethanol and water")
    return numbers.index(ETHANOL), numbers.index(WATER)


def in_fractions(system: System, given: State) -> State:
    """With mole fractions in place of `abv`. Any other compound is a trace unless its fraction is given."""
    (ethanol, water), names = _solvent(system), [numbered("x", i) for i in range(len(system))]
    others = [name for i, name in enumerate(names) if i not in (ethanol, water)]
    for name in sorted(given.keys() - {"T", "P", "abv", *others}):
        raise InputError(f"abv sets the fractions of ethanol and water in the liquid, so leave out {name}")
    given = given if given.keys() & {"T", "P"} else given | {"P": np.array([ATMOSPHERE])}
    state = aligned({name: np.zeros(1) for name in others} | given)
    rest, share = 1 - sum(state[name] for name in others), alcoholometry.mole_fraction(state.pop("abv"))
    if np.any(rest <= 0):
        raise InputError(f"there is no room for ethanol and water beside {' and '.join(others)}")
    state |= {names[ethanol]: rest * share, names[water]: rest * (1 - share)}
    return {name: state[name] for name in (*names[:-1], "T", "P") if name in state}


def with_strengths(system: System, frame: pd.DataFrame, abv: np.ndarray) -> pd.DataFrame:
    """With the strength of the liquid, and that of the vapour once it is condensed."""
    frame, places = frame.copy(), _solvent(system)
    frame.insert(0, "abv", np.broadcast_to(abv, len(frame)))
    if "K1" in frame:
        share, (K_ethanol, K_water) = (
            alcoholometry.mole_fraction(frame.abv),
            (frame[numbered("K", i)] for i in places),
        )
        frame["abv_vapor"] = alcoholometry.strength(
            share * K_ethanol / (share * K_ethanol + (1 - share) * K_water)
        )
    return frame


def crossing(row: Row) -> str:
    """Of a row of the `volatility` table: the strength at which it equals ethanol's, and its range."""
    at, low, high = (row[f"crossing_abv{end}"] for end in ("", "_low", "_high"))
    value = f"{at:.0f}" if pd.notna(at) else "none"
    return f"{value} [{low:.0f}, {high:.0f}]" if pd.notna(low) else value


def verdict(row: Row) -> str:
    """Its class, and how sure that is if another may be right."""
    if pd.isna(row["rival_class"]) or not row["rival_class"]:
        return str(row["class"])
    return f"{row['class']} ({100 * row['class_probability']:.0f} %; or {row['rival_class']})"


def headline(results: Tables, fit: str) -> Iterator[str]:
    for row in results.volatility[results.volatility.fit == fit].to_dict("records"):
        yield f"  class: {verdict(row)}; as volatile as ethanol at % ABV: {crossing(row)} (at one atmosphere)"


def _cells(row: Row) -> list[str]:
    name = short(row["fit"].removesuffix(" + ethanol + water").removeprefix("aroma: "), 40)
    ends = [
        f"{number(row[f'alpha_{own}_min'])} to {number(row[f'alpha_{own}_max'])}"
        for own in ("ethanol", "water")
    ]
    return [name, *ends, crossing(row), verdict(row)]


def _behind(text: str) -> str:
    """The kinds of data, without their counts."""
    return ", ".join(part.rpartition(" (")[0].rpartition(" ")[0] or part for part in text.split(", "))


def volatility(results: Tables) -> Iterator[str]:
    header, rows = ["alpha_ethanol", "alpha_water", "crosses at % ABV", "class"], results.volatility
    if own := rows[rows.model == "aroma"].to_dict("records"):
        yield "\nVolatility at high dilution from 0 to 100 % ABV; the table `volatility` counts the data behind each pair"
        cells = [
            [*_cells(row), f"{_behind(row['evidence_ethanol'])} | {_behind(row['evidence_water'])}"]
            for row in own
        ]
        yield table(["compound", *header, "with ethanol | with water"], cells, left=(0, 1, 2, 3, 4, 5))
    if own := rows[rows.model != "aroma"].to_dict("records"):
        yield "\nVolatility at high dilution over 0 <= x_ethanol <= 1, and AAE % of K1 on each kind of the compound's data"
        comparison, kinds = (
            results.comparison[results.comparison.variable == "K1"],
            ("dilute", "binary", "ternary"),
        )
        aae = dict(
            zip(zip(comparison.fit, comparison.data, strict=True), comparison.aae_percent, strict=True)
        )
        cells = [
            [*_cells(row), row["evidence"], *(number(aae.get((row["fit"], kind)), 2) for kind in kinds)]
            for row in own
        ]
        yield table(["fit", *header[:2], "ABV", "class", "from", *kinds], cells, left=(0, 1, 2, 3, 4, 5))


def copied(results: Tables) -> set[str]:
    """The aroma sets that are as the bank has them, if others are fitted to the input."""
    sets = results.fits[results.fits.model == "aroma"]
    own = sets.fit.isin(results.residuals.fit.unique()) | sets.fit.isin(
        results.findings.fit[results.findings.code == "held"]
    )
    return set(sets.fit[~own & (sets.status != "failed")]) if own.any() else set()


def of_input(results: Tables) -> Iterator[str]:
    """Where all fits of mixtures are aroma sets: which are the user's, and which data they have no use for."""
    fits, points = results.fits[results.fits.system.str.contains(" + ", regex=False)], results.points
    if points.empty or set(fits.model) != {"aroma"}:
        return
    if others := copied(results):
        own = fits.system[~fits.fit.isin(others)].str.removesuffix(" + ethanol + water").tolist()
        yield wrapped(
            f"Fitted to your data: {'; '.join(own)}. The bank's other sets have warnings of their own.", 0
        )
    used = points.point.isin(results.residuals.point.unique()).groupby(points.system).any()
    if names := used.index[~used].tolist():
        yield wrapped(f"warning: no set uses the points of {some(names, 12, '; ')}", 0)
