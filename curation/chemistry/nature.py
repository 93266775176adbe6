"""Which compounds do not evaporate, from their structure or their name. A doubtful one is left unclassed."""

import re

from regress.core import Compound
from regress.core.compound import Nature

NONMETALS = {"H", "B", "C", "N", "O", "F", "Si", "P", "S", "Cl", "As", "Se", "Br", "I"}
ALKALIS = {"Li", "Na", "K", "Rb", "Cs", "Mg", "Ca", "Sr", "Ba"}
# An InChI takes every metal compound apart, so TiCl4 looks like a salt too. These metals do form salts.
METALS = ALKALIS | {"Al", "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn", "Y", "Ag", "Cd", "La", "Ce", "Nd", "Pb"}
SALT_BOILS, OXIDE_BOILS = (
    600.0,
    800.0,
)  # K: the least listed Tb of a salt of the other metals, and of an oxide
HEAVY = 24  # carbon atoms
HALIDES = {"ClH", "BrH", "HI", "CHNS"}  # and thiocyanate: the acids without oxygen
GASES = {"CH2O3", "CH3NO2", "H2O3S", "CHN", "CN"}  # acids that leave an amine as CO2, SO2 or HCN

POLYMER = re.compile(
    r"\bpoly[ -]?[(\[]?(?:[\dnl,]+-)?(?:ethyl|propyl|butyl|isobut|butadi|isopren|styren|vinyl|acryl|methacryl|methyl ?"
    r"(?:meth)?acryl|dimethyl ?silox|oxy(?:ethyl|propyl)|tetra|carbonate|amide|ester|lact|capro|sulfone|urethane|glycol)"
    r"(?!\w*benzene)|\b(?:m?P[EP]G|PEGDME|PEO|PDMS|PVP|PMMA|PVAc)(?![a-z])|\bdextran\b",
    re.IGNORECASE,
)
BLEND = re.compile(r"\b(?:solution|aq|aqueous|mixture|blend|in|and|water)\b|[%/+&]", re.IGNORECASE)
CATION = (
    r"(?:azol|pyridin|pyrrolidin|piperidin|morpholin|quinolin|guanidin|ammon|amin|phosphon|sulfon|cholin)ium|choline"
    r"|lithium|sodium|potassium|rubidium|ca?esium|magnesium|calcium|strontium|barium"
)
SALT = re.compile(rf"(?:{CATION})[)\]]? .*(?:ide|ate|ite)\W*(?:\(\d:\d\))?$", re.IGNORECASE)
NO_SALT = re.compile(r"hydrate|^ammonium|carbonate|carbamate|sulfi[dt]e|hydroxide", re.IGNORECASE)
IONS = re.compile(r"\[[^\]]*(?:im|py|pyrr?|pip|mor|ch|[NP]_?\d[\d,]{3,})\+?\] ?\[?[A-Z(].*", re.IGNORECASE)
AMINO_ACID = re.compile(
    r"(?:(?:dl|[dl]|beta|\([RS+-]\))-)*(?:glycine|alanine|valine|(?:iso)?leucine|proline|serine|threonine|cysteine"
    r"|methionine|phenylalanine|tyrosine|tryptophan|histidine|lysine|arginine|asparagine|glutamine"
    r"|aspartic acid|glutamic acid|betaine|taurine|sarcosine)",
    re.IGNORECASE,
)


def is_polymer(name: str) -> bool:
    return bool(POLYMER.search(name)) and not BLEND.search(name)


def _atoms(formula: str) -> dict[str, int]:
    return {element: int(count or 1) for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", formula)}


def _of_metal(parts: dict[str, int], protons: int, Tb: float | None) -> Nature:
    metals = {element for part in parts for element in _atoms(part)} - NONMETALS
    others = [part for part in parts if part not in metals]
    hydrate = "H2O" in others and (len(others) > 1 or parts["H2O"] != -protons)
    organometallic = any(part == "CO" or _atoms(part).keys() <= {"C", "H"} for part in others)
    if not others or hydrate or organometallic or not metals <= METALS:
        return ""
    # With a large or a basic organic part, the other metals make alkoxides, amides and chelates that distil.
    simple = all("C" not in own or (own["C"] <= 3 and own.get("O", 0) > 1) for own in map(_atoms, others))
    return "salt" if metals & ALKALIS or (simple and (Tb or SALT_BOILS) >= SALT_BOILS) else ""


def _of_parts(inchi: str, Tb: float | None) -> Nature:
    """Of an InChI with several components. That of a protic salt has an acid and a base, and no charge."""
    parts = {part: int(count or 1) for count, part in re.findall(r"(\d*)([^.]+)", inchi.split("/")[0])}
    if any(_atoms(part).keys() - NONMETALS for part in parts):
        return _of_metal(parts, added_protons(inchi), Tb)
    if len(parts) != 2 or ("H2O" in parts and "/p-" not in inchi):
        return ""  # a third part may be a solvent
    if "/q" in inchi:
        return "" if "H3N" in parts and GASES & parts.keys() else "salt"
    for acid, base in (list(parts), list(parts)[::-1]):
        atoms = _atoms(acid)
        amine = base == "H3N" or {"C", "N"} <= _atoms(base).keys()
        if amine and (acid in HALIDES or (atoms.get("O", 0) > 1 and "(H" in inchi)):
            if GASES & parts.keys():
                return ""
            return "protic salt" if "C" in _atoms(base) or atoms.keys() == {"C", "H", "O"} else "salt"
    return ""


def _of_molecule(formula: str, compound: Compound) -> Nature:
    atoms = _atoms(formula)
    carbons, oxygens = atoms.get("C", 0), atoms.get("O", 0)
    if atoms.keys() == {"C", "H", "O"} and carbons >= 5 and oxygens >= 0.8 * carbons and compound.donors >= 4:
        return "sugar or polyol"
    if len(atoms) == 2 and oxygens and not carbons and (compound.Tb or 0) > OXIDE_BOILS:
        return "oxide"
    return "heavy molecule" if carbons >= HEAVY and not compound.vapor_pressures else ""


def _has_ions(smiles: str) -> bool:
    """Organic ions, or those of an alkali. The charges of a nitro group cancel within their molecule."""
    parts = smiles.split(".")
    charged = [len(re.findall(r"\+\d?\]", part)) != len(re.findall(r"-\d?\]", part)) for part in parts]
    metals = set(re.findall(r"\[([A-Z][a-z]?)", smiles)) - NONMETALS
    return len(parts) > 1 and all(charged) and metals <= ALKALIS


def added_protons(inchi: str) -> int:
    """What an InChI's formula lacks: that of sodium chloride is ClH.Na, with -1 of them."""
    layer = re.search(r"/p([+-]\d+)", inchi)
    return int(layer[1]) if layer else 0


def nature(compound: Compound, inchi: str | None, listed_name: str | None) -> Nature:
    """The structure decides where there is one, but for polymers and amino acids."""
    name = compound.name
    if not inchi and is_polymer(name):
        return "polymer"
    if any(AMINO_ACID.fullmatch(own) for own in (name, listed_name or "")):
        return "amino acid"
    if inchi:
        formula = inchi.split("/")[0]
        return _of_parts(inchi, compound.Tb) if "." in formula else _of_molecule(formula, compound)
    if IONS.fullmatch(name) or _has_ions(compound.smiles or ""):
        return "salt"
    if SALT.search(name) and not NO_SALT.search(name) and not BLEND.search(name):
        return "protic salt" if re.search("am(?:mon|in)ium", name) else "salt"
    return ""
