"""Which substance a name, CAS number, InChI or SMILES stands for."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

from curation.chemistry.index import Record, search, with_formula
from curation.chemistry.nature import HEAVY, is_polymer
from curation.chemistry.units import plain
from regress.common import ETHANOL, WATER, InputError

GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon"}
OPTICAL = re.compile(r"^(?:(?:\((?:[+±-]|\+/?-|[RS]|RS)\)|dl|[dl]|rac)-)+", re.IGNORECASE)
ABSOLUTE = re.compile(r"^\((?:\d+[RS],?)+\)-(?=\([+-]\))", re.IGNORECASE)
GEOMETRIC = re.compile(r"^(?:cis|trans|\(\d?[EZ]\))-", re.IGNORECASE)
# Without one of these a name is shorthand: a long word, a shorter one with a chemical ending, or a locant before one.
WORD = re.compile(
    r"[a-z]{7}|[a-z]{3}(?:[aeio]n|[aioy]l|[eu]r|ic|um)\b|[a-z]{2}(?:[aeioy]ne|ole|ide|ose|yme)\b"
    r"|acid|[a-z]{3}-[\d,]+-(?:di)?(?:en|yn|ol|on)",
    re.IGNORECASE,
)
# What a user may call a sample, provided that the index has no such name: "oil 7", "cut-3", "A", "my oil".
LABEL = re.compile(r"(?:.+ |[A-Za-z][a-z]{2,}[-_]?|[A-Za-z])\d{1,2}|(?:.+ )?[A-Za-z]|.+ [Oo]il")
# What most chemical names have and few ordinary words do. Only such a text is worth loading the whole index for.
CHEMICAL = re.compile(
    r"[a-z]{2}(?:[aeioy]ne|(?<!contr)(?<!symb)(?<!protoc)ole?|[aeno]nal|[ou]ral|ide|ose|[nortly]ate|ium|gen|[ilr]in)\b"
    r"|yl|acid|ether|furan|hyde|nitrile|oform|camphor|ammonia|water|argon|xenon|-(?:di|tri)?(?:ol|one|ene|yne)\b|^\d+-\d\d-\d$|^InChI",
    re.IGNORECASE,
)
REFRIGERANT = re.compile(r"(?:r|h?cfc|hf[ac]|hc?fo|freon)[- ]?(.+)")
PREFIX = (
    r"(?:[\d,]+|[nompdl]|sec|tert|cis|trans|alpha|beta|gamma|\([RS+-]\))"  # that a hyphen joins to a name
)
RUN_TOGETHER = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})|(?i:(?<=ic)(?=acid$)|(?<=yl)(?=(?:[a-z]+(?:ate|ide)|ether|ketone|alcohol)$)"
    r"|(?<=ene)(?=glycol$)|(?:(?<=^carbon)|(?<=^hydrogen)|(?<=^sulfur))(?=[a-z]+ide$))"
)
ISOMERS = ("o", "m", "p", "1", "2", "3", "4", "1,1", "1,2", "1,3", "1,4", "cis", "trans", "alpha", "beta")


class UnsettledName(InputError):
    """A name that stands for no one substance until the study says which."""

    def __init__(self, message: str, name: str = "", candidates: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.name, self.candidates = name, list(candidates)


@dataclass(frozen=True)
class Identity:
    """Two are equal when they are the same substance, however they were written."""

    key: str
    name: str = field(compare=False)
    given: str = field(default="", compare=False)
    cas: str | None = field(default=None, compare=False)
    taken_for: str | None = field(default=None, compare=False)
    inchi: str | None = field(default=None, compare=False)
    smiles: str | None = field(default=None, compare=False)

    @property
    def formula(self) -> str | None:
        return self.inchi.split("/")[0] if self.inchi else None

    @property
    def relatives(self) -> list[str]:
        """CAS numbers under which its pure-compound properties may be filed: its own, then its mirror images'."""
        group: list[str] = next((group for group in _names()["mirror_images"] if self.cas in group), [])
        return list(dict.fromkeys([self.cas, *group])) if self.cas else []

    @property
    def family(self) -> str:
        """Equal for enantiomers, and for nothing else."""
        if not self.inchi or self.key not in (self.cas, self.inchi):
            return self.key
        return _without_handedness(self.inchi)


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.replace("’", "'"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def _names() -> dict[str, Any]:
    table = tomllib.loads(files("curation.chemistry").joinpath("names.toml").read_text(encoding="utf-8"))
    table["aliases"] = {name.lower(): cas for cas, names in table["aliases"].items() for name in names}
    for cas, record in table["records"].items():
        table["aliases"] |= {text.lower(): cas for text in record.values()}
    table["ambiguous"] = {name.lower(): options for name, options in table["ambiguous"].items()}
    table["translations"] = {
        _unaccented(spelling): english
        for english, names in table["translations"].items()
        for name in names
        for spelling in (name.lower(), name.lower().replace("ä", "ae"))
    }
    table["mixtures"] = re.compile(rf"\b(?:{'|'.join(table['mixtures'])})(?![a-z])", re.IGNORECASE)
    return table


@cache
def _without_handedness(inchi: str) -> str:
    """The InChI without what tells mirror images apart.

    A lone stereocentre has only mirror images, and so has the pair of bridgeheads of a pinane, bornane,
    fenchane or camphane skeleton. Any other set of centres also makes diastereomers, and is kept.
    """
    stripped = re.sub(r"/m[01.]+/s\d|/s\d", "", inchi)
    centres = re.search(r"/t([^/]+)", stripped)
    if centres and ("," not in centres[1] or (centres[1].count(",") == 1 and _bridged(stripped))):
        return stripped.replace(centres[0], "")
    return stripped


def _bridged(inchi: str) -> bool:
    """Whether this is a bicyclic monoterpene; with two centres only, those are its bridgeheads."""
    formula, connections = inchi.split("/")[:2]
    atoms = re.findall(r"\d+", connections)
    methyls = re.search(r"\d-\dH3", inchi)  # two or more; the cis and trans decalones have none
    return formula in ("C10H16", "C10H16O") and len(atoms) - len(set(atoms)) == 2 and bool(methyls)


def _from_record(record: Record) -> Identity:
    name = _names()["renamed"].get(record.cas, record.common_name)
    inchi, smiles = record.inchi or None, record.smiles or None
    return Identity(record.cas, name.lower(), cas=record.cas, taken_for=name, inchi=inchi, smiles=smiles)


def _by_cas(cas: str) -> Identity:
    if own := _names()["records"].get(cas):
        return Identity(cas, own["name"], "", cas, own["name"], own["inchi"], own["smiles"])
    # A number that was withdrawn stands among the names.
    record = search("cas", cas.lstrip("0")) or search("name", cas)
    return _from_record(record) if record else Identity(cas, cas, "", cas)


def _ambiguous(text: str, candidates: list[str]) -> InputError:
    options = ", ".join(candidates[:6]) + (" ..." if len(candidates) > 6 else "")
    options = options or "shorthand for any of several substances"
    advice = f'Write the full name or the CAS number, or give [compounds."{text}"] a cas in the study file'
    return UnsettledName(f'"{text}" is ambiguous: it could be {options}. {advice}', text, candidates)


def _by_inchi(inchi: str) -> Identity | None:
    if cas := _names()["aliases"].get(inchi.lower()):
        return _by_cas(cas)
    record = search("inchi", inchi)
    return _from_record(record) if record and record.cas not in _names()["records"] else None


def _unlisted(inchi: str, text: str) -> Identity:
    """An enantiomer takes the record that states no hand, but keeps its own key, and so its own systems."""
    # The centres of a salt's two ions make diastereomers, though each ion may have only one.
    if "." not in inchi.split("/")[0] and (either := _by_inchi(_without_handedness(inchi))):
        return replace(either, key=inchi, inchi=inchi, taken_for=f"{either.taken_for} of either hand")
    return Identity(inchi, text, inchi=inchi, smiles=_smiles_of(inchi))


def _smiles_of(inchi: str) -> str | None:
    """None without RDKit, and where group methods would mislead.

    An InChI takes salts and metal compounds apart, and does not tell an amide from its imidic acid. A heavy molecule
    counts as involatile only while it has no estimate of its vapour pressure.
    """
    formula = inchi.split("/")[0]
    carbons = re.match(r"C(\d+)", formula)
    if "." in formula or ("N" in formula and "(H" in inchi) or (carbons and int(carbons[1]) >= HEAVY):
        return None
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        return None
    with rdBase.BlockLogs():
        molecule = Chem.MolFromInchi(f"InChI=1S/{inchi}")
        smiles = Chem.MolToSmiles(molecule) if molecule else ""
    return smiles if smiles and _inchi_of(smiles) == f"InChI=1S/{inchi}" else None


def _by_structure(text: str) -> Identity | None:
    """By CAS number, InChI, InChIKey, SMILES or formula; None if the text is none of them."""
    from chemicals.elements import serialize_formula
    from chemicals.identifiers import check_CAS

    if re.fullmatch(r"\d+-\d\d-\d", text):
        if not check_CAS(text):
            raise InputError(f'"{text}" is not a CAS number: its check digit is wrong')
        return _by_cas(text)
    if inchi := re.fullmatch(r"InChI=1S?/(.+/.+|[A-Z]\w*)", text, re.IGNORECASE):
        return _by_inchi(inchi[1]) or _unlisted(inchi[1], text)
    if key := re.fullmatch(r"(?:InChIKey=)?([A-Z]{14}-[A-Z]{10}-[A-Z])", text):
        return _from_record(record) if (record := search("inchi_key", key[1])) else None
    smiles = re.sub("^smiles=", "", text, flags=re.IGNORECASE)
    if smiles != text or is_smiles(text):
        if inchi_text := _inchi_of(smiles):
            found = _identify(inchi_text)
            if found.key == found.inchi:  # not listed as it is written
                return replace(found, name=smiles, smiles=smiles)
            return replace(found, smiles=found.smiles or smiles)
        if record := search("smiles", smiles):
            return _from_record(record)
    if re.fullmatch(r"(?:[A-Z][a-z]?\d*|\(|\)\d*){2,}", text) and not re.fullmatch("[A-Z]+1?", text):
        try:
            formula = serialize_formula(text)
        except (ValueError, KeyError, IndexError):
            return None
        if (record := search("formula", formula)) and not is_smiles(text):
            records = with_formula(formula)
            if len(records) > 1 and "C" in re.findall("[A-Z][a-z]?", formula):
                raise _ambiguous(text, [r.common_name for r in records])
            return _from_record(record)
    return None


def _inchi_of(smiles: str) -> str:
    """Empty without RDKit, and then only a SMILES written as the index has it is found."""
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        return ""
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles)
        return Chem.MolToInchi(molecule) if molecule else ""


def is_smiles(text: str) -> bool:
    """Whether the text can be a SMILES of an organic molecule; a ring's number then appears twice.

    Bare capitals are initials (PC, COS, FCC), unless they have two carbons and more than initials would.
    """
    if re.fullmatch(r"[A-Z-]+|C\d+", text) and not re.fullmatch(r"(?=.*C.*C)(?:[CNOS]{3}|[A-Z]{4,})", text):
        return False
    bare = re.sub(r"\[[^\]]+\]", "C", text)
    rings = re.findall(r"\d", bare)
    written = re.fullmatch(r"(?:Cl|Br|[CNOSPFI]|[cnos](?=.*\d)|[=#()/\\.\d-])+", bare)
    return bool(written) and "c" in bare.lower() and all(rings.count(ring) % 2 == 0 for ring in rings)


def _by_name(name: str) -> Identity | None:
    lower = name.lower()
    if cas := _names()["aliases"].get(lower):
        return _by_cas(cas)
    spellings = dict.fromkeys([lower, lower.replace(" ", "-"), lower.replace(" ", "")])
    record = next(filter(None, (search("name", own) for own in spellings)), None)
    if record and record.cas in _names()["records"]:
        raise _ambiguous(name, ["geraniol", "nerol"])
    if record and lower in (record.common_name.lower(), record.iupac_name.lower()):
        return _from_record(record)
    isomers = {}
    for isomer in (f"{prefix}-{lower}" for prefix in reversed(ISOMERS)):
        if (other := search("name", isomer)) and (not record or other.formula == record.formula):
            isomers[other.cas] = isomer
    if len(isomers) > 1 and (not record or record.cas in isomers):
        raise _ambiguous(name, sorted(isomers.values()))
    return _from_record(record) if record else None


def _spelling(text: str) -> str:
    name = re.sub("|".join(GREEK), lambda letter: GREEK[letter[0]], text.replace("′", "'"))
    name = re.sub(r"^[ab](?=-[A-Za-z]{4})", lambda letter: "alpha" if letter[0] == "a" else "beta", name)
    return re.sub(r"\s*-\s*(?!\))", "-", re.sub(r"(?<=\d)(?:\.|, )(?=\d)", ",", name))


def _mirror_image(name: str) -> Identity | None:
    """(+)-X where the index has only (-)-X, or the reverse."""
    signs = {"(+)-": "(-)-", "(-)-": "(+)-"}
    other = _by_name(signs[name[:4]] + name[4:]) if name[:4] in signs else None
    if not other or not other.inchi or "/m" not in other.inchi:
        return None
    inchi = re.sub(r"/m(\d)", lambda digit: f"/m{1 - int(digit[1])}", other.inchi)
    return Identity(inchi, name, taken_for=f"the mirror image of {other.taken_for}", inchi=inchi)


def _is_lumped(name: str, found: Identity) -> bool:
    """Whether the name is that of one stereoisomer, and the record that of several."""
    if GEOMETRIC.match(name):
        return not re.search("/[bt]", found.inchi or "")
    stem = re.sub(r"^(?:neoiso|iso|neo|epi|allo)-?", "", bare := OPTICAL.sub("", name).lower())
    return stem != bare and getattr(search("name", stem), "cas", None) == found.cas


def _is_label(text: str) -> bool:
    """Whether this is the user's own label, such as "oil 7". Mixtures, and shorthand that the index has, are refused.

    The index files both under pure compounds: natural gas is methane there, and MDEA an amphetamine.
    """
    lower, mixture = text.lower(), _names()["mixtures"].search(text)
    if lower in _names()["aliases"] or is_smiles(text) or "=" in text or (WORD.search(text) and not mixture):
        return False
    indexed = any(search("name", lower.replace(" ", space)) for space in (" ", "-", ""))
    if mixture and (indexed or not LABEL.fullmatch(text)):
        remedy = f'give [compounds."{text}"] the cas of the compound that is meant, or properties of its own'
        raise UnsettledName(
            f'"{text}" names a mixture. Name its components; or in the study file {remedy}', text
        )
    if indexed:
        raise _ambiguous(text, [])
    return True


def _translated(text: str) -> str | None:
    """By our own list. A locant or the like before the name carries over."""
    name, listed = _unaccented(_spelling(text.replace("_", " "))).lower(), _names()["translations"]
    if name in listed:
        return str(listed[name])
    parts = re.fullmatch(rf"((?:{PREFIX}-)+)(.+)", name, re.IGNORECASE)
    return parts[1] + listed[parts[2]] if parts and parts[2] in listed else None


def _respelt(text: str) -> str:
    """As a chemist writes what a program or a French keyboard wrote: `AceticAcid`, `1_butanol`, `nHexane`, `éthanol`."""
    name = re.sub(r"(?<=\d)_(?=\d)", ",", _unaccented(text))
    name = re.sub(rf"^((?i:{PREFIX}))(?:_|(?<![A-Z])(?=[A-Z][a-z]{{3}})|(?<=\d)(?=[a-z]{{4}}))", r"\1-", name)
    name = re.sub(r"_(?=\d)|(?<=\d)_|(?<=[a-z])(?=\d[\d,]*[A-Z])|(?<=\d)(?=[A-Z][a-z]{3})", "-", name)
    return plain(RUN_TOGETHER.sub(" ", name).replace("_", " "))


def _identify_as(other: str, text: str) -> Identity:
    """Another name for `text`. A refusal names the user's own, which is what the study must define."""
    try:
        found = _as_written(other)
    except UnsettledName as error:
        raise UnsettledName(str(error).replace(f'"{other}"', f'"{text}"'), text, error.candidates) from None
    return replace(found, name=found.name.lower()) if RUN_TOGETHER.search(text) else found


@cache
def _identify(text: str) -> Identity:
    if english := _translated(text):
        return _identify_as(english, text)
    found = _as_written(text)
    if found.cas or found.inchi or found.smiles or is_polymer(text) or (name := _respelt(text)) == text:
        return found
    if WORD.search(name) or name.lower() in _names()["aliases"]:
        other = _identify_as(_translated(name) or name, text)
        return other if other.cas and other.inchi else found
    return found


def _as_written(text: str) -> Identity:
    if candidates := _names()["ambiguous"].get(text.lower()):
        raise _ambiguous(text, candidates)
    if is_polymer(text):  # the index would take it for its monomer
        return Identity(text.lower(), text)
    if (cas := _names()["aliases"].get(text.lower())) and not re.search("[a-z]{5}", text):
        return _by_cas(cas)
    if (number := REFRIGERANT.fullmatch(text.lower())) and (cas := _names()["refrigerants"].get(number[1])):
        return _by_cas(cas)
    if found := _by_structure(text):
        return found
    name = _spelling(text)
    if _is_label(name):
        return Identity(name.lower(), name)
    found = _by_name(name) or _by_name(ABSOLUTE.sub("", name))
    if not found and (handed := OPTICAL.sub("", ABSOLUTE.sub("", name))) != name:
        found = _mirror_image(name) or _by_name(handed)
    for first, second in (("trans-", "(E)-"), ("cis-", "(Z)-"), ("(E)-", "trans-"), ("(Z)-", "cis-")):
        if not found and name.lower().startswith(first.lower()):
            found = _by_name(second + name[len(first) :])
    if not found:
        return Identity(name.lower(), name, smiles=text if is_smiles(text) else None)
    if _is_lumped(name, found):
        # The index has one record for both isomers; they must not end up in one system.
        found = replace(found, key=f"{found.key} {name.lower()}", taken_for=f"{found.taken_for} or an isomer")
    return replace(found, name=name.lower() if name.istitle() or name.isupper() else name)


def common_names() -> list[str]:
    """Some that are sure to be understood, to choose from."""
    return sorted(filter(is_known, set(_names()["translations"].values())))


def is_known(text: str) -> bool:
    """Whether the text is a name or number of one listed compound. Ordinary words that are also trade names are not."""
    name = plain(text).rstrip(".,;: ")
    number = REFRIGERANT.fullmatch(name.lower())
    listed = name.lower() in _names()["aliases"] or (number and number[1] in _names()["refrigerants"])
    try:
        return bool(
            (listed or _translated(name) or CHEMICAL.search(_unaccented(name))) and _identify(name).inchi
        )
    except InputError:
        return False


def identify(text: str, structure: str = "", defined: bool = False) -> Identity:
    """The substance meant by `text`; by `structure` (an InChI or a CAS number) where that is given too.

    An unknown name stands for itself. An ambiguous one, shorthand that is not on our list and the name of a
    mixture raise `InputError`, unless the study has `defined` a compound of that name: it too stands for itself.
    """
    name = plain(text).rstrip(".,;: ") or plain(text)
    try:
        found = _identify(plain(structure) or name)
    except UnsettledName:
        if structure or not defined:
            raise
        found = Identity(_spelling(name).lower(), _spelling(name))
    if structure and name:
        found = replace(found, name=_spelling(name))
    if found.cas in (ETHANOL, WATER):
        found = replace(found, name="ethanol" if found.cas == ETHANOL else "water")
    return replace(found, given=name or structure)
