"""Pure-compound constants and vapour pressures: the user's first, then those packaged with `chemicals`."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from curation.chemistry.identity import Identity, identify, is_known
from curation.chemistry.nature import added_protons, is_polymer, nature
from curation.chemistry.units import plain
from regress.common import ATMOSPHERE, InputError, Spread
from regress.core import Compound, FitError
from regress.core.vapor_pressure import EVALUATED_ERROR, REFERENCE_ERROR, VaporPressure
from regress.estimates.groups import formula_of
from regress.estimates.saturation import estimated_vapor_pressures, far_too_low
from regress.models.vapor import dimers

# In order of preference: reference equations, then evaluated ones that reach the critical point, then Antoine.
CORRELATIONS = {
    "HEOS_FIT": "fit to a reference equation of state",
    "WAGNER_MCGARRY": "Wagner, McGarry 1983",
    "DIPPR_PERRY_8E": "DIPPR 101, Perry's Handbook, 8th ed.",
    "VDI_PPDS": "Wagner, VDI Heat Atlas",
    "WAGNER_POLING": "Wagner, Poling et al. 2000",
    "ANTOINE_POLING": "Antoine, Poling et al. 2000",
    "ANTOINE_WEBBOOK": "Antoine, NIST WebBook",
    "LANDOLT": "Antoine, Landolt-Boernstein",
}
UNEVALUATED = ("ANTOINE_WEBBOOK", "LANDOLT")
UNEVALUATED_CAUTION = (
    "comes from an unevaluated compilation ({}), in which some terpenes are 20 to 30 % off: "
    "add measured vapour pressures or your own coefficients"
)
ESTIMATES = ("JOBACK", "WILSON_JASPERSON", "FEDORS", "ACENTRIC_DEFINITION")
Fields = Mapping[str, Any]
CARBOXYL = re.compile(r"C\(=O\)O(?=$|\))|^OC\(=O\)|^O=C\(O\)|C\(O\)=O|^OC=O$")


def _convert(model: str, given: Fields, extra: Fields | None) -> tuple[str, dict[str, float]]:
    if model == "Antoine":
        scale = math.log10(given["base"])
        return "antoine", {"A": given["A"] * scale, "B": given["B"] * scale, "C": given["C"]}
    if model == "DIPPR101":
        return "riedel", {name: given[name] for name in "ABCDE"}
    if model in ("Wagner", "Wagner_original"):
        coefficients = {name: given[name.lower()] for name in "ABCD"} | {"Tc": given["Tc"], "Pc": given["Pc"]}
        return "wagner" if model == "Wagner" else "wagner-3-6", coefficients
    powers = {f"a{k}": a for k, a in enumerate(reversed(given["coeffs"]))}
    return "log-polynomial", {**(extra or {}), **powers}


@cache
def packaged_vapor_pressures(cas: str) -> tuple[VaporPressure, ...]:
    from thermo import VaporPressure as Packaged

    packaged, found = Packaged(CASRN=cas), []
    for method, source in CORRELATIONS.items():
        if method in packaged.correlations:
            _, given, model, extra = packaged.correlations[method]
            if method == "HEOS_FIT" and model != "exp_stable_polynomial":
                continue
            form, coefficients = _convert(model, given, extra)
            low, high = map(float, packaged.T_limits[method])
            caution, error = "", REFERENCE_ERROR if method == "HEOS_FIT" else EVALUATED_ERROR
            if method in UNEVALUATED:
                caution, error = UNEVALUATED_CAUTION.format(source), 0.3
            if all(map(math.isfinite, [low, high, *coefficients.values()])):
                found.append(VaporPressure(form, coefficients, low, high, "packaged", source, caution, error))
    return tuple(found)


def _listed(name: str, cas: str) -> Iterator[tuple[str, float]]:
    """A constant by each source, the best first. The package's group-contribution estimates are passed over."""
    import chemicals

    for method in getattr(chemicals, f"{name}_methods")(cas):
        if method not in ESTIMATES:
            yield method, float(getattr(chemicals, name)(cas, method=method))


def _is_melting_point(Tm: float, listed: list[float], Tb: float | None, Tc: float | None) -> bool:
    """Whether the compound can melt there. One that sublimes, like CO2, melts above its "boiling point".

    But few melt within a tenth of Tb, so such a value falls if another source is 100 K lower. The handbooks copy
    each other: three give 2-(isopropylamino)ethanol 402 K, and NIST gives it 289 K.
    """
    disputed = Tm > 0.9 * (Tb or math.inf) and min(listed) < Tm - 100
    return Tm < (Tc or math.inf) and not disputed


@cache
def _constants(cas: str) -> dict[str, float | None]:
    Tb, hfus = (next((value for _, value in _listed(name, cas)), None) for name in ("Tb", "Hfus"))
    found = {"Tb": Tb, "hfus": hfus}
    # A source whose Tc is not above Tb (phenanthrene has 0.869 K) is no better on the rest of the critical point.
    critical = list(_listed("Tc", cas))
    absurd = {source for source, Tc in critical if Tc <= (Tb or 0)}
    for name, values in {"Tc": critical, "Pc": _listed("Pc", cas), "omega": _listed("omega", cas)}.items():
        found[name] = next((value for source, value in values if source not in absurd), None)
    # Listed melting points are often those of a derivative: carvone has 373 K. One counts if another source
    # confirms it, or if it is the best source's and a calorimeter has seen the compound melt.
    listed = [Tm for _, Tm in _listed("Tm", cas)]
    possible = [Tm for Tm in listed if _is_melting_point(Tm, listed, Tb, found["Tc"])]
    confirmed = [Tm for Tm in possible if sum(abs(Tm - other) < 3 for other in possible) > 1]
    best = [Tm for Tm in listed[:1] if hfus and Tm in possible]
    return found | {"Tm": next(iter(confirmed or best), None)}


@cache
def _sizes(cas: str) -> tuple[float, float] | None:
    from thermo.unifac import UNIFAC_RQ, UNIFAC_group_assignment_DDBST

    try:
        groups = UNIFAC_group_assignment_DDBST(cas, "UNIFAC")
    except (ValueError, KeyError):
        return None
    r, q = UNIFAC_RQ(groups)
    return (round(r, 4), round(q, 4)) if groups else None


@cache
def _molar_mass(formula: str, inchi: str) -> float | None:
    from chemicals.elements import molecular_weight, simple_formula_parser

    try:
        parts = re.findall(r"(\d*)([^.]+)", formula)
        mass = sum(int(count or 1) * molecular_weight(simple_formula_parser(part)) for count, part in parts)
        mass += added_protons(inchi) * molecular_weight({"H": 1})
    except (ValueError, KeyError):
        return None
    return mass / 1e3 or None


def _credible(equation: VaporPressure, Tb: float | None) -> bool:
    """An unevaluated equation must point roughly at the boiling point; some are in the wrong unit."""
    if not equation.caution or not Tb:
        return True
    ends = np.array([equation.T_min, equation.T_max])
    with np.errstate(all="ignore"):
        low, high = equation.ln_p(ends)
        at_Tb = low + (high - low) * (1 / Tb - 1 / ends[0]) / (1 / ends[1] - 1 / ends[0])
    return bool(abs(at_Tb - math.log(ATMOSPHERE)) < 1.5 + 0.02 * equation.shortfall(Tb, Tb))


def _donors(identity: Identity) -> int:
    """Oxygen and nitrogen atoms that carry hydrogen, from the InChI's hydrogen layer."""
    layer = re.search(r"/h([^/]+)", identity.inchi or "")
    if not layer or "." in (identity.formula or "."):
        return len(re.findall(r"^[ON](?![=#\d(])|(?<![=#])[ON](?=$|\))", identity.smiles or ""))
    counted = re.findall(r"([A-Z][a-z]?)(\d*)", identity.formula or "")
    atoms = [element for element, count in counted if element != "H" for _ in range(int(count or 1))]
    fixed, mobile = re.subn(r"\([^)]*\)", "", layer[1])
    spans = re.findall(r"(\d+)(?:-(\d+))?", re.sub(r"H\d*", "", fixed))
    carriers = [atom for first, last in spans for atom in atoms[int(first) - 1 : int(last or first)]]
    return mobile + sum(atom in ("O", "N") for atom in carriers)


def _exactly(own: Identity) -> tuple[str | None, ...]:
    """All that a look-up depends on."""
    return own.key, own.name, own.cas, own.taken_for, own.inchi, own.smiles


class Compounds:
    """Identities and properties, with the study's own definitions laid over the packaged ones.

    A definition maps fields of `Compound` to their values.
    """

    def __init__(self, definitions: Mapping[str, Fields] | None = None) -> None:
        definitions = definitions or {}
        self._cas = {plain(name).lower(): fields.get("cas", "") for name, fields in definitions.items()}
        self.identities: dict[tuple[str, str], Identity] = {}
        """Every name and structure that was met, with what it was taken for."""
        self._properties: dict[tuple[str | None, ...], Compound] = {}
        self._families = {name: self.identify(name).family for name in definitions}
        for name, family in self._families.items():
            if (first := next(n for n, f in self._families.items() if f == family)) != name:
                both = f'[compounds."{first}"] and [compounds."{name}"]'
                raise InputError(f"{both} are the same compound; merge them")
        self._defined = {self._families[name]: dict(fields) for name, fields in definitions.items()}

    def identify(self, name: str, structure: str = "") -> Identity:
        if (name, structure) not in self.identities:
            cas = self._cas.get(plain(name).lower())
            # The index takes a polymer's CAS number for its monomer, and so may a file.
            meant = cas or ("" if is_polymer(name) else structure)
            self.identities[name, structure] = identify(name, meant, defined=cas is not None)
        return self.identities[name, structure]

    def knows(self, name: str) -> bool:
        """Whether the text names one compound, the study's own or a listed one. Nothing is recorded."""
        return plain(name).lower() in self._cas or is_known(name)

    def named(self, name: str) -> Identity:
        """For a name in a study or an override: what the data mean by it, where they gave it a structure."""
        meant = {found for found in self.identities.values() if found.given.lower() == plain(name).lower()}
        return meant.pop() if len(meant) == 1 else self.identify(name)

    def molar_mass(self, identity: Identity) -> float | None:
        defined = self._defined.get(identity.family, {}).get("molar_mass")
        return defined or _molar_mass(identity.formula or "", identity.inchi or "")

    def defines_vapor(self, identity: Identity) -> bool:
        """Whether the study gives it a vapour pressure or a dimerisation constant, or takes either away."""
        return bool(
            self._defined.get(identity.family, {}).keys() & {"vapor_pressures", "dimer", "involatile"}
        )

    def check_used(self, present: Iterable[Identity]) -> None:
        """A definition that nothing uses is most likely a misspelt name."""
        families = {c.family for c in (*present, self.identify("ethanol"), self.identify("water"))}
        for name, family in self._families.items():
            if family not in families:
                advice = "correct the name or remove it"
                raise InputError(f'[compounds."{name}"] matches no compound in the data; {advice}')

    def properties(self, identity: Identity) -> Compound:
        if (key := _exactly(identity)) not in self._properties:
            self._properties[key] = self._look_up(identity)
        return self._properties[key]

    def look_up(self, identities: Iterable[Identity], spread: Spread) -> None:
        """The properties of many, ahead of their use."""
        new = list(
            {key: own for own in identities if (key := _exactly(own)) not in self._properties}.values()
        )
        self.remember((new[k], found) for k, found in spread(self._look_up, new, "Looking up compounds"))

    def remember(self, looked_up: Iterable[tuple[Identity, Compound]]) -> None:
        self._properties.update((_exactly(identity), compound) for identity, compound in looked_up)

    def afresh(self) -> "Compounds":
        """With the same definitions and properties, and no name met yet."""
        other = copy(self)
        other._properties = self._properties
        return other

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets the definitions, and finds the rest as it needs it."""
        return vars(self) | {"identities": {}, "_properties": {}}

    def _look_up(self, identity: Identity) -> Compound:
        relatives, defined = identity.relatives, self._defined.get(identity.family, {})
        identity = replace(identity, smiles=defined.get("smiles", identity.smiles))
        if identity.smiles and not identity.formula:  # the group methods count its atoms
            with suppress(FitError):
                identity = replace(identity, inchi=formula_of(identity.smiles))
        constants: dict[str, Any] = {}
        for cas in reversed(relatives):  # its own values last, so that they hold
            constants |= {name: value for name, value in _constants(cas).items() if value is not None}
        Tb = constants.pop("Tb", None)
        equations = [equation for cas in relatives for equation in packaged_vapor_pressures(cas)]
        if Tb and all(equation.caution for equation in equations) and far_too_low(Tb, identity.smiles):
            Tb = None
        equations = [equation for equation in equations if _credible(equation, Tb)]
        equations.sort(key=lambda equation: list(CORRELATIONS.values()).index(equation.source))
        packaged = Compound(
            identity.name,
            identity.cas,
            self.molar_mass(identity),
            Tb,
            smiles=identity.smiles,
            dimer=dimers.CONSTANTS.get(identity.cas or ""),
            acid=bool(CARBOXYL.search(identity.smiles or "")),
            donors=_donors(identity),
            uniquac=next(filter(None, map(_sizes, relatives)), None),
            atoms=sum(int(count or 1) for count in re.findall(r"[A-Z][a-z]?(\d*)", identity.formula or "")),
            vapor_pressures=tuple(equations),
            **constants,
        )
        compound = replace(packaged, **{**defined, "cas": identity.cas})
        lacking = "vapor_pressures" not in defined and all(equation.caution for equation in equations)
        if lacking:
            estimates = estimated_vapor_pressures(
                compound, own_critical_point="Tc" in defined or "Pc" in defined
            )
            compound = replace(compound, vapor_pressures=(*compound.vapor_pressures, *estimates))
        compound = replace(compound, nature=nature(compound, identity.inchi, identity.taken_for))
        if defined.get("involatile"):
            return replace(compound, vapor_pressures=(), declared=True)
        expected = lacking and bool(compound.nature)
        return replace(compound, involatile=defined.get("involatile", expected))
