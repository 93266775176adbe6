"""The options that commands share, and how they print."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from regress.common import Row
from stillroom.cli import arguments
from stillroom.views.text import printable
from stillroom.workers import checked

if TYPE_CHECKING:
    from stillroom.results import Results

Word = str | None  # an option that may be left out
Words = list[str] | None  # one that may also be repeated
Folder = Annotated[Path, Argument(metavar="DIR", help="A result folder.")]
Files = Annotated[list[Path], Argument(metavar="FILE...", help="Data files or folders of them.")]
Out = Annotated[Path, Option(metavar="DIR", help="The result folder to write.")]
Components = Annotated[Words, Option(metavar="A B", help="The components, if the file does not name them.")]
Set = Annotated[
    Words, Option("--set", metavar="NAME=VALUE", help="A constant that the file leaves out: 'P=760 mmHg'.")
]
Column = Annotated[Words, Option(metavar="HEADER=MEANING", help="What a header means: 'T=T/degC'.")]
Decimal = Annotated[Word, Option(metavar="point|comma", help="The decimal mark, if the file leaves it open.")]
Encoding = Annotated[Word, Option(metavar="NAME", help="The text encoding, such as cp1250.")]
Reference = Annotated[str, Option(metavar="min|max", help="Which of two values the 20 % refers to.")]
SkipRule = Annotated[Words, Option(metavar="NAME", help="Switch off a rule, such as outlier.")]
Overrides = Annotated[Path | None, Option(metavar="FILE", help="A file of your own verdicts.")]
System = Annotated[Word, Option(metavar="'A + B'", help="Only this system, or those with this compound.")]
Model = Annotated[Word, Option("--model", metavar="MODEL", help="Only fits of this model.")]
Fit = Annotated[Word, Option("--fit", metavar="TEXT", help="Only fits whose name has this text.")]
Jobs = Annotated[Word, Option(metavar="N|auto", help="How many processes; auto takes as many as repay it.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Show every fit and finding, not one screen.")]
Scheduler = Annotated[Word, Option(metavar="ADDRESS", help="Curate and fit on this Dask cluster.")]
OtherOut = Annotated[Path | None, Option(metavar="DIR", help="The result folder, if not the study's own.")]
Objective = Annotated[Word, Option(metavar="relative|pressure|likelihood", help="What a VLE fit minimises.")]
ModelOption = Annotated[Words, Option(metavar="NAME=VALUE", help="One of the model's own: virial=true.")]
Status = Annotated[Word, Option(metavar="accepted|flagged|rejected", help="List the points of this status.")]
Ethanol = Annotated[
    Word, Option("--x2", "--x-ethanol", metavar="VALUES", help="Of component 2: ethanol, in NRTL-0/B/T.")
]
Fractions = Annotated[
    Words,
    Option(metavar="NAME=VALUES", help="Also written --x3 VALUES and so on; --y1 VALUES gives dew points."),
]
Plotted = Annotated[Words, Option(metavar="'A + B'", help="Plot only this system; may be repeated.")]
EstimateAt = Annotated[
    str, Option("--T", metavar="VALUES", help="Temperatures to estimate at, with their unit.")
]
Measured = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Measurements to evaluate the methods on.")
]
Bank = Annotated[
    Path | None, Option("--from", metavar="DIR", help="A bank of your own, not the packaged one.")
]


def or_auto(jobs: Word) -> int | Literal["auto"]:
    text = "auto" if jobs is None else jobs.strip()
    return checked(int(text) if re.fullmatch(r"\+?[0-9]{1,9}", text) else text, "--jobs")


def say(text: str) -> None:
    typer.echo(printable(text))


def finish(results: "Results", verbose: bool, *more: str) -> None:
    say("\n".join([results.summary(verbose), *more]))
    fitted, reused = len(results.refitted), len(results.fits) - len(results.refitted)
    made = f"Fitted {fitted}; reused {reused} from the previous run. " if len(results.fits) else ""
    say(f"{made}Tables are in {results.folder}.")
    if (results.points.status != "accepted").any():
        say(f"`stillroom audit {results.folder}` gives the reason for each rejected or flagged point.")
    raise typer.Exit(int((results.fits.status == "failed").any() or (results.files.status == "failed").any()))


def reading_options(components: Words, constants: Words, column: Words, decimal: Word, encoding: Word) -> Row:
    """The options on how to read the files, as `stillroom.curate` and `stillroom.fit` take them."""
    reading: Row = {"components": components or (), "decimal": decimal, "encoding": encoding}
    reading["set"] = arguments.assignments("--set", constants, "P=760 mmHg")
    reading["column"] = arguments.assignments("--column", column, "T=T/degC")
    return reading
