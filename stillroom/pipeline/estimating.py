"""Estimates for compounds that nobody has measured, and which method to believe."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from curation.chemistry.compounds import Compounds
from regress.common import ATMOSPHERE, InputError, Row
from regress.core import Compound, FitError
from regress.core.vapor_pressure import corresponding_states
from regress.estimates import critical, csgc, saturation
from regress.estimates.groups import is_invalid
from stillroom.pipeline import ideal_gas
from stillroom.pipeline.execute import Outcome, outcome_of
from stillroom.pipeline.rows import of_identity
from stillroom.store.folder import digest, write
from stillroom.store.tables import Tables

UNITS = {
    "Tb": "K",
    "Tc": "K",
    "Pc": "Pa",
    "P": "Pa",
    "hvap": "J/mol",
    "Tc*": "K",
    "Pc*": "Pa",
} | ideal_gas.UNITS
ASSUMED = "assumed for Riedel's equation, and no estimate of the critical point"
DIMERS = "an acid's vapour holds dimers, which hvap leaves out: it may be up to twice too high"
Groups = Mapping[str, Mapping[str, int]]
Grid = Mapping[str, Sequence[float]]  # temperatures by property


def _boiling_point(compound: Compound, tb: float | None, groups: Groups) -> Row:
    if Tb := tb or compound.Tb:
        row: Row = {"property": "Tb", "method": "user" if tb else "packaged", "value": Tb}
        if against := saturation.against_boiling_point(compound, Tb):
            advice = "it must be that at one atmosphere" if tb else "give --tb"
            row["message"] = f"It may be wrong, since {against}; {advice}"
        return row
    try:
        counts = groups.get("constantinou-gani") or critical.constantinou_gani_groups(compound.smiles)
        value = critical.boiling_point(counts)
    except FitError as error:
        text = f"its boiling point cannot be estimated ({error}); give it with --tb"
        return {"property": "Tb", "method": "constantinou-gani", "message": text}
    message = "Tb is itself an estimate; give --tb"
    return {"property": "Tb", "method": "constantinou-gani", "value": value, "message": message}


def _from_constants(
    compound: Compound, basis: str, Tb: float, Tc: float, Pc: float, at: Grid
) -> Iterator[Row]:
    yield {"property": "Tc", "method": basis, "value": Tc}
    yield {"property": "Pc", "method": basis, "value": Pc}
    curve = corresponding_states(Tb, Tc, Pc, basis)
    for T in at["P"]:
        known = {"value": float(np.exp(curve.ln_p(np.array(T))))} if Tc >= T else {"message": "above Tc"}
        yield {"property": "P", "method": "riedel", "basis": basis, "T": T, **known}
    for method, at_Tb in saturation.enthalpies(compound, Tb, Tc, Pc).items():
        head = {"property": "hvap", "method": method, "basis": basis}
        if isinstance(at_Tb, str):
            yield head | {"message": at_Tb}
            continue
        for T in at["hvap"]:
            known = {"value": saturation.watson(at_Tb, Tb, Tc, T)} if Tc >= T else {"message": "above Tc"}
            yield head | {"T": T} | ({"message": DIMERS} if compound.acid else {}) | known


def _by_csgc(compound: Compound, boiling: Row, temperatures: Sequence[float]) -> Iterator[Row]:
    Tb, (lowest, highest) = boiling["value"], csgc.PRESSURES
    is_known = boiling["method"] != "constantinou-gani"
    is_disputed = is_known and saturation.against_boiling_point(compound, Tb)
    try:
        counts = csgc.groups_of(compound.smiles)
        constants = csgc.constants(counts, Tb, compound.atoms)
    except FitError as error:
        lacks_structure = not compound.smiles or error.finding.code == "missing-package"
        cause = "it needs a SMILES, and RDKit: pip install '.[estimate]'" if lacks_structure else str(error)
        yield from ({"property": own, "method": csgc.NAME, "message": cause} for own in ("Tc*", "Pc*"))
        return
    for name, value in zip(("Tc*", "Pc*"), constants, strict=True):
        yield {"property": name, "method": csgc.NAME, "value": value, "message": ASSUMED}
    curve = csgc.equation(counts, Tb, compound.atoms)
    for T in temperatures:
        row: Row = {"property": "P", "method": "riedel", "basis": csgc.NAME, "T": T}
        if curve.T_max < T:
            yield row | {"message": f"above {highest / 1e3:g} kPa, where its fit ends"}
            continue
        P = row["value"] = float(np.exp(curve.ln_p(np.array(T))))
        if lowest > P:
            row["message"] = f"extrapolated below {lowest:g} Pa, where its error is not known"
        elif is_disputed:
            row["message"] = "its error is not known, since Tb may be wrong"
        else:
            typical, most = np.exp(csgc.error(counts, np.array(P), is_known))
            row |= {"expected_error_percent": 100 * (typical - 1), "low": P / most, "high": P * most}
        yield row


def _rows(compound: Compound, own: tuple[float | None, ...], groups: Groups, at: Grid) -> Iterator[Row]:
    yield (boiling := _boiling_point(compound, own[0], groups))
    if not (Tb := boiling.get("value")):
        return
    at = {name: sorted({Tb, *temperatures}) for name, temperatures in at.items()}
    if own[1] and own[2]:
        if not (Tb < own[1] and own[2] > ATMOSPHERE):
            raise InputError(f"{compound.name}: Tc must be above Tb ({Tb:g} K), and Pc above one atmosphere")
        yield from _from_constants(compound, "user", Tb, own[1], own[2], at)
    for name, method in critical.METHODS.items():
        try:
            if not compound.atoms and "gani" not in name:
                text = "it needs the number of atoms; give the compound's SMILES or --formula"
                raise FitError("missing-constant", text)
            Tc, Pc = method.constants(groups.get(name) or method.groups(compound.smiles), Tb, compound.atoms)
        except FitError as error:
            yield from ({"property": own, "method": name, "message": str(error)} for own in ("Tc", "Pc"))
        else:
            yield from _from_constants(compound, name, Tb, Tc, Pc, at)
    yield from _by_csgc(compound, boiling, at["P"])


def _choices(rows: list[Row]) -> Iterator[Row]:
    """The method with the least error over each range of temperature; errors are interpolated between the points."""
    for name in ("P", "hvap"):
        curves: dict[tuple[str, str], dict[float, float]] = {}
        for row in (row for row in rows if row["property"] == name and "error_percent" in row):
            curves.setdefault((row["method"], row["basis"]), {})[row["T"]] = row["error_percent"]
        if not curves:
            continue
        known = [T for curve in curves.values() for T in curve]
        T = np.unique([*np.linspace(min(known), max(known), 400), *known])
        errors = np.abs([np.interp(T, list(c), list(c.values()), np.inf, np.inf) for c in curves.values()])
        best = errors.round(6).argmin(axis=0)
        best[-1] = best[max(len(T) - 2, 0)]  # all methods tie at Tb, and one point is no range
        for k, run in groupby(range(len(T)), key=best.__getitem__):
            span, (method, basis) = list(run), list(curves)[k]
            ends = {"T_min": T[span[0]], "T_max": T[min(span[-1] + 1, len(T) - 1)]}
            head = {"property": name, "method": method, "basis": basis}
            yield head | ends | {"aae_percent": errors[k, span].mean()}


def _reference(measured: Tables, name: str, known: Compounds) -> dict[str, dict[float, float]]:
    """The compound's measured values, by variable and temperature."""
    family, points, named = known.identify(name).family, measured.points, measured.compounds.itertuples()
    same = {c.name for c in named if known.identify(c.given, c.cas).family == family}
    points = points[points.system.isin(same) & (points.status != "rejected")]
    kinds = {"P": "vapor_pressure", "hvap": "vaporization_enthalpy"}
    data = {v: points[points.kind == kind].groupby("T")[v].mean().to_dict() for v, kind in kinds.items()}
    if not any(data.values()):
        raise InputError(f"the reference data hold no vapour pressure or enthalpy of vaporisation of {name}")
    return data


def estimate(
    names: list[str],
    constants: tuple[float | None, float | None, float | None],
    T: Sequence[float],
    groups: Groups,
    formula: str | None,
    measured: Tables | None,
    gas: bool | Path,
    out: Path | None,
) -> Outcome:
    """`constants` are the user's own Tb, Tc and Pc. `gas` asks for the ideal gas, or is its conformer file."""
    (tb, tc, pc), known = constants, Compounds()
    if len(names) != 1 and (tb or tc or pc or groups or formula or not names):
        raise InputError("tb, tc, pc, groups and formula describe one compound; name exactly one")
    if isinstance(gas, Path) and len(names) != 1:
        raise InputError("a conformer file describes one compound; name exactly one")
    if (tc is None) != (pc is None):
        raise InputError("tc and pc go together; give both or neither")
    if not all(0 < value < np.inf for value in (tb, tc, pc, *T) if value is not None):
        raise InputError("temperatures and pressures must be above zero")
    for method in groups.keys() - critical.METHODS.keys():
        raise InputError(f'groups: no method "{method}"; the methods are {", ".join(critical.METHODS)}')
    if gas and not len(T):
        raise InputError("the ideal gas needs a temperature; give T")
    found: dict[str, list[Row]] = {"estimates": [], "choices": [], "compounds": []}
    # All first, so that a bad name does not come to light after minutes of calculation
    identities = [known.identify(name) for name in names]
    for name, identity in zip(names, identities, strict=True):
        compound = known.properties(replace(identity, inchi=formula) if formula else identity)
        if not (compound.smiles or groups or tc or isinstance(gas, Path)):
            remedy = "give its SMILES, its group counts, or --tb, --tc and --pc"
            raise InputError(f'"{name}" is not recognised; {remedy}')
        if not (groups or tc) and is_invalid(compound.smiles):
            raise InputError(f'"{name}" is neither a known name nor a valid SMILES')
        data = _reference(measured, name, known) if measured else {"P": {}, "hvap": {}}
        rows = list(_rows(compound, constants, groups, {own: [*T, *data[own]] for own in data}))
        if gas:
            rows += ideal_gas.rows(identity, compound, T, gas if isinstance(gas, Path) else None)
        elif "value" not in rows[0]:
            raise InputError(f"{compound.name}: {rows[0]['message']}")
        for row in rows:
            if row["property"] == "P" and "value" in row and row["T"] < (compound.Tm or 0):
                solid = f"it melts at {compound.Tm:.0f} K; below that P is the supercooled liquid's, not the solid's"
                row["message"] = "\n".join(filter(None, [row.get("message"), solid]))
            if "value" in row and (value := data.get(row["property"], {}).get(row.get("T", 0))):
                row |= {"measured": value, "error_percent": 100 * (row["value"] / value - 1)}
        head = {"compound": name, "cas": identity.cas}
        found["estimates"] += [head | {"unit": UNITS[row["property"]], "message": ""} | row for row in rows]
        found["compounds"].append(of_identity(replace(identity, given=name)))
        found["choices"] += [head | row for row in _choices(rows)]
    options = {"compounds": names, "tb": tb, "tc": tc, "pc": pc, "groups": groups, "formula": formula}
    hashes = dict(measured.metadata["inputs"]) if measured else {}
    if isinstance(gas, Path):
        hashes[str(gas)] = digest(gas)
    outcome = outcome_of(found, options | {"ideal_gas": bool(gas)}, hashes, [])
    if out:
        write(out, outcome.tables, outcome.metadata)
    return outcome
