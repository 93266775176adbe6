"""What a study takes from a bank: the pairs that it has not measured, and their compounds' constants."""

from collections.abc import Sequence
from dataclasses import replace

from curation.chemistry.identity import Identity
from curation.judge import Judge
from curation.points import Points
from curation.systems import Order, name_of
from regress.common import ETHANOL, WATER, Row, some
from regress.core import ERROR, Compound, Finding, FitError, Key, System, note, warning
from regress.estimates.unifac import CURRENT, polyols_in_water, predicted, with_groups
from regress.fits.base import Options
from stillroom.pipeline.planning import restating
from stillroom.pipeline.planning.jobs import Job, job_for
from stillroom.pipeline.planning.selection import Selection
from stillroom.store.bank import Bank, Entry
from stillroom.store.tables import as_stored, stored
from stillroom.study.file import BANK, FitSpec


def _unifac_for(system: System) -> tuple[str, Finding | None]:
    """The edition that covers a pair; or else the one to say why none does."""
    if editions := predicted(system):
        return next(iter(editions)), None
    try:
        polyols = polyols_in_water(System(tuple(map(with_groups, system))))
    except FitError as error:
        return CURRENT[0], error.finding
    text = f"UNIFAC fails for water with a compound of several OH groups, such as {' and '.join(polyols)}"
    return CURRENT[-1], Finding("wrong-model", ERROR, text) if polyols else None


def _defined(component: Identity) -> Finding:
    text = f"the study defines the vapour of {component.name}, but the bank's pairs hold only with the bank's"
    return warning("vapor-pressure-conflict", f"{text}: `fits.compounds` has what is used")


class Borrower:
    def __init__(self, bank: Bank, judge: Judge, nothing: Points) -> None:
        self.bank, self.judge, self.nothing = bank, judge, nothing
        self.mark = note("bank", f"it draws on the bank, version {bank.version}")

    def rows(self, components: Order, fit: str) -> dict[str, list[Row]] | None:
        """The bank's fit of these compounds, in this order and under these names."""
        if not (entry := self.bank.find(components)) or not entry.usable:
            return None
        rows = self.bank.rows(entry)
        if entry.families[0] != self.bank.family(components[0]):
            if len(components) > 2:
                return None
            rows = restating.turned(rows)
        return restating.renamed(rows, fit, [own.name for own in components])

    def job(self, spec: FitSpec, components: Order) -> Job | None:
        """One that has only to be copied."""
        job = job_for(spec, Selection(components, self.nothing), Options(), set(), self.judge)
        if not (rows := self.rows(components, job.fit)):
            return None
        told, (entry, keys) = [self.mark], (self.bank.find(components), {own.key for own in components})
        if entry and {*entry.keys} != keys and all(own.cas for own in components):
            told.append(
                note("bank", f'the bank has it as "{entry.fit}", which differs at most in handedness')
            )
        told += [_defined(own) for own in components if self.judge.settings.compounds.defines_vapor(own)]
        task = replace(job.task, system=as_stored(rows).system, doubts=tuple(told))
        return replace(job, task=task, copied=rows, borrowed=True)

    def _of_entry(self, entry: Entry, component: Identity) -> tuple[Compound, bool]:
        """As that fit has it, and whether the fit boils."""
        own = stored(self.bank.rows(entry, "fits")["fits"][0], [])
        compound = own.system[entry.families.index(self.bank.family(component))]
        return replace(compound, name=component.name), "P_min" in own.validity

    def compound(self, component: Identity, mixture: Order) -> Compound | None:
        """As its pairs in this mixture have it, or else as one with a sound vapour pressure does."""
        families, entries = set(map(self.bank.family, mixture)), list(self.bank.with_compound(component))
        inside = [self._of_entry(entry, component) for entry in entries if {*entry.families} <= families]
        if inside := [own for own in inside if own[0].vapor_pressures]:
            return max(inside, key=lambda own: own[1])[0]
        others = (self._of_entry(entry, component)[0] for entry in entries)
        sound = (own for own in others if own.vapor_pressures and own.vapor_pressure.origin == "packaged")
        return next((own for own in sound if not own.vapor_pressure.caution), None)

    def with_compounds(self, job: Job, mixture: Order) -> Job:
        """With the bank's groups and vapour pressure for each compound, unless the study gives its own."""
        system, doubts = [], [*job.task.doubts, self.mark]
        for component, own in zip(job.components, job.task.system, strict=True):
            theirs = self.compound(component, mixture)
            if theirs and self.judge.settings.compounds.defines_vapor(component):
                doubts.append(_defined(component))
            elif theirs:
                own = replace(own, vapor_pressures=theirs.vapor_pressures)
            system.append(replace(own, unifac=own.unifac or theirs.unifac) if theirs else own)
        return replace(job, task=replace(job.task, system=System(tuple(system)), doubts=tuple(doubts)))

    def lacking(self, components: Order) -> str:
        if not (entry := self.bank.find(components)):
            return f"the bank has no {name_of(components)}"
        cause = self.bank.rows(entry, "findings")["findings"][0]["message"]
        return f"the bank leaves {name_of(components)} out ({cause})"

    def pair(self, components: Order, mixture: Order, label: str = BANK) -> Job:
        """The bank's; or else UNIFAC's, which fails if there is none."""
        if job := self.job(FitSpec(model="auto", name=label), components):
            return job
        spec, lacking = FitSpec(model="nrtl-unifac", name=label), self.lacking(components)
        job = job_for(spec, Selection(components, self.nothing), Options(), set(), self.judge)
        job = self.with_compounds(job, mixture)
        edition, refusal = _unifac_for(job.task.system)
        if refusal:
            unknown = [own.name for own in components if not own.cas and not own.smiles and not own.inchi]
            cause = f"UNIFAC cannot stand in: {refusal.message}"
            if unknown:
                cause = f'"{unknown[0]}" is no known compound: check its spelling, or give its CAS number or SMILES=...'
            return replace(job, refusal=replace(refusal, message=f"{lacking}, and {cause}"), borrowed=True)
        options = Options(free=(Key("a"), Key("c")), own={"edition": edition})
        task = replace(job.task, options=options, doubts=(*job.task.doubts, warning("predicted", lacking)))
        return replace(job, task=task, borrowed=True)

    def of_traces(self, mixture: Order, held: Sequence[Job]) -> list[Finding]:
        """Between ethanol and water, pairs that were not fitted together may miss a trace's volatility twofold."""
        spirit = [own for key in (ETHANOL, WATER) for own in mixture if own.key == key]
        apart = {own.name for own in mixture if own not in spirit and len(spirit) == 2}
        for name in list(apart):
            pairs = [
                job
                for job in held
                if name in {own.name for own in job.components} and {*job.components} & {*spirit}
            ]
            codes = [{row["code"] for row in (job.copied or {}).get("findings", ())} for job in pairs]
            if len(codes) == 2 and all("aroma" in own for own in codes):
                apart.remove(name)
        text = f"the pairs of {some(sorted(apart))} with ethanol and water were not fitted together, so the volatility "
        text += "of a trace in a spirit may be off by a factor of two: `stillroom aroma` is made for that"
        return [warning("aroma", text)] if apart else []
