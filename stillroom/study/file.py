"""The study file and the override file. docs/study.md describes each key."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, PositiveFloat, model_validator

from curation.chemistry.compounds import Compounds
from curation.kinds import TOLERANCES
from curation.overrides import Override
from curation.readers.sheet import Hints
from curation.settings import OPTIONAL, Settings
from regress.equilibrium.solvent import PUBLISHED, pair
from regress.fits import MODELS
from regress.fits.recipe import Scope
from regress.models.activity import COMPARED, nrtl
from stillroom.study.conventions import to_ours
from stillroom.study.definitions import Definition
from stillroom.study.strict import Strict, read_toml
from stillroom.workers import Jobs, checked


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | dict) else value


def _with_path(entry: Any) -> Any:
    return {"path": entry} if isinstance(entry, str) else entry


def _model_name(text: str) -> str:
    """`van Laar` and `van_laar` are `van-laar`."""
    by_letters = {re.sub(r"\W", "", name): name for name in MODELS}
    return by_letters.get(re.sub(r"[\W_]", "", text.lower()), text.lower())


COMPARE, AROMA, BANK = "compare", "aroma", "bank"
Names = Annotated[list[str], BeforeValidator(_listed)]


class Reading(Strict):
    components: Names = Field(default=[], max_length=9)
    set: dict[str, str | float] = {}
    column: dict[str, str] = {}
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None

    def hints(self) -> Hints:
        constants = {name: str(value) for name, value in self.set.items()}
        return Hints(tuple(self.components), constants, self.column, self.decimal, self.encoding)


class DataFile(Reading):
    path: str = Field(min_length=1)


class Curation(Strict):
    curate: bool = True
    skip_rules: Names = []
    pair_reference: Literal["min", "max"] = "min"
    pair_limit_percent: PositiveFloat = 20.0
    min_quality: float = Field(default=0.0, ge=0, le=1)
    weight_by_quality: bool = False
    tolerances: dict[str, PositiveFloat] = {}

    @model_validator(mode="after")
    def _known_variables(self) -> Self:
        for name in self.tolerances.keys() - set(TOLERANCES):
            raise ValueError(f'no tolerance for "{name}"; there is one for {", ".join(TOLERANCES)}')
        for name in set(self.skip_rules) - set(OPTIONAL):
            raise ValueError(f'the rule "{name}" cannot be skipped; {", ".join(OPTIONAL)} can')
        return self


class Solvent(Strict):
    b23: float
    b32: float
    a23: float = 0.0
    a32: float = 0.0
    c23: float = Field(nrtl.ALPHA, ge=0, le=1)


class FitSpec(Strict):
    model: Annotated[str, AfterValidator(_model_name)]
    name: str | None = None
    systems: Names = []
    sources: Names = []
    exclude_sources: Names = []
    objective: str | None = None
    fix: dict[str, float] = {}
    free: Names = []
    options: dict[str, bool | float | str] = {}

    convention: Literal["simulis", "aspen", "dwsim"] | None = None
    hold: Names = []
    join: bool = False
    bank: bool | str | None = None
    """Whether to draw on the packaged bank, or the folder of another. Only `aroma` does by default."""

    def fixed(self) -> dict[str, float]:
        if self.convention and (self.model not in MODELS or MODELS[self.model].activity is not nrtl.NRTL):
            raise ValueError("a convention applies to NRTL only")
        return to_ours(self.convention, self.fix) if self.convention else self.fix

    def expanded(self) -> list["FitSpec"]:
        """`compare` stands for the usual activity models, without and with temperature terms."""
        if self.model != COMPARE:
            return [self]
        specs = []
        for model in COMPARED:
            name = f"{self.name} {model}" if self.name else model
            plain = self.model_copy(update={"model": model, "name": name})
            specs += [plain, plain.model_copy(update={"name": f"{name} with a", "free": [*self.free, "a"]})]
        return specs

    def own_options(self) -> dict[str, Any]:
        known = MODELS[self.expanded()[0].model].options
        found: dict[str, Any] = {name: d[0] if isinstance(d, tuple) else d for name, d in known.items()}
        for name, value in self.options.items():
            if name not in known:
                raise ValueError(f'{self.model} has no option "{name}"; it has {", ".join(known) or "none"}')
            default = known[name]
            choices = {str(c).lower(): c for c in (default if isinstance(default, tuple) else (True, False))}
            if isinstance(default, float):
                found[name] = float(value) if re.fullmatch(r"\d+\.?\d*(e[+-]?\d\d?)?", str(value)) else None
            else:
                found[name] = choices.get(str(value).lower())
            if found[name] is None:
                wanted = "a number, zero or more" if isinstance(default, float) else " or ".join(choices)
                raise ValueError(f"the option {name} must be {wanted}, not {value!r}")
        return found

    @model_validator(mode="after")
    def _known_model(self) -> Self:
        if self.model == AROMA:
            if self.model_dump(exclude_defaults=True).keys() - {"model", "name", "systems", BANK}:
                raise ValueError("aroma makes its own choices, and takes only a name, systems and bank")
            return self
        if self.model not in (*MODELS, COMPARE):
            raise ValueError(f'unknown model "{self.model}"; the models are {", ".join(MODELS)}')
        if (self.hold or self.join) and (
            self.model == COMPARE or MODELS[self.model].scope is not Scope.ACTIVITY
        ):
            raise ValueError(
                f"hold and join are for one activity model, such as nrtl, and not for {self.model}"
            )
        if self.bank and self.model not in ("auto", "nrtl"):
            raise ValueError(
                f"the bank has NRTL pairs, so it serves auto, nrtl and aroma, and not {self.model}"
            )
        if self.bank and not self.systems:
            raise ValueError(
                "with the bank, name the mixture: systems = [\"A + B + C\"], or --system 'A + B + C'"
            )
        objectives = MODELS[self.expanded()[0].model].objectives
        if self.objective and self.objective not in objectives:
            choices = " or ".join(objectives)
            choice = f"choose {choices}" if objectives else "it has only its own, so leave it out"
            raise ValueError(f'{self.model} has no objective "{self.objective}"; {choice}')
        self.own_options()
        self.fixed()
        return self


class Study(Strict):
    format: Literal[1] = 1
    data: Annotated[list[Annotated[DataFile, BeforeValidator(_with_path)]], BeforeValidator(_listed)] = []
    out: str = "results"
    curated: str | None = None
    overrides: str | None = None
    jobs: Annotated[Jobs, PlainValidator(checked)] = 1
    scheduler: str | None = None
    curation: Curation = Curation()
    solvent: Solvent = Solvent(**PUBLISHED)
    compounds: dict[str, Definition] = {}
    fit: Annotated[list[FitSpec], BeforeValidator(_listed)] = []

    @model_validator(mode="after")
    def _conformers_are_used(self) -> Self:
        names = [name for name, definition in self.compounds.items() if definition.conformers]
        if names and not any(
            s.model == "simcor" and s.own_options()["ideal_gas"] == "r1sm" for s in self.fit
        ):
            advice = 'give a simcor fit options = { ideal_gas = "r1sm" }, or remove the key'
            raise ValueError(f'no fit uses the conformers of [compounds."{names[0]}"]; {advice}')
        return self

    @property
    def overrides_file(self) -> str:
        return self.overrides or "overrides.toml"

    def settings(self) -> Settings:
        rules = self.curation.model_dump()
        rules["pair_limit"] = rules.pop("pair_limit_percent") / 100
        compounds = Compounds({name: definition.fields() for name, definition in self.compounds.items()})
        rules["own_solvent"] = "solvent" in self.model_fields_set
        return Settings(**rules, solvent=pair(**self.solvent.model_dump()), compounds=compounds)


class Decision(Strict):
    reason: str
    point: str | None = None
    source: str | None = None
    system: str | None = None
    exact: bool = False
    at: str | None = None
    """Where the point stood, for whoever reads the file."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.reason:
            raise ValueError("the reason is empty; say why, for whoever audits the study")
        if bool(self.point) == bool(self.source):
            raise ValueError("give either a point or a source")
        if self.exact and not (self.source and self.system):
            raise ValueError("exact needs a source and a system")
        return self


class Decisions(Strict):
    format: Literal[1] = 1
    accept: list[Decision] = []
    reject: list[Decision] = []


def read_overrides(path: Path) -> list[Override]:
    decisions = read_toml(Decisions, path)
    return [
        Override(action == "accept", place=f"{path.name}, {action} {k}", **decision.model_dump())
        for action in ("accept", "reject")
        for k, decision in enumerate(getattr(decisions, action), 1)
    ]
