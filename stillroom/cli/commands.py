"""The command line. Heavy packages are imported inside the commands that need them."""

import atexit
import gc
import sys
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

import stillroom
from regress.common import InputError, cause_of
from stillroom.cli import arguments, banking, estimating, viewing
from stillroom.cli.options import (
    Bank,
    Column,
    Components,
    Decimal,
    Encoding,
    Files,
    Jobs,
    ModelOption,
    Objective,
    OtherOut,
    Out,
    Overrides,
    Reference,
    Scheduler,
    Set,
    SkipRule,
    Verbose,
    Word,
    Words,
    finish,
    or_auto,
    reading_options,
    say,
)
from stillroom.views.text import printable
from stillroom.workers.helpers import tune_process

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


class Listing(TyperCommand):
    """Its help ends with the models or the formats, which are looked up only then."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from regress.fits import MODELS
        from stillroom.views.exporters import FORMATS

        title, names = ("Models", [*MODELS, "compare"]) if self.name == "fit" else ("Formats", list(FORMATS))
        with formatter.section(title):
            formatter.write_text(", ".join(names))


def _version(wanted: bool) -> None:
    if wanted:
        say(f"stillroom {stillroom.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Curate thermodynamic measurements and regress model parameters from them.

    Exit status: 0 done; 1 done, but some file or fit failed; 2 bad input, and nothing was changed.
    """


def init(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Copy the bundled study and its data into DIR."""
    from stillroom.study.bundle import copy_to

    copy_to(folder)
    say(f"The study is in {folder}. Run it with `stillroom run {folder / 'study.toml'}`.")


def run(
    study: Annotated[Path, Argument(help="The study file.")] = Path("study.toml"),
    out: OtherOut = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
) -> None:
    """Curate and fit everything in a study file."""
    from stillroom.api import run_study

    finish(
        run_study(study, out, None if jobs is None else or_auto(jobs), scheduler, unstated="auto"), verbose
    )


def open_(
    study: Annotated[Path, Argument(help="The study file, or its folder.")] = Path("study.toml"),
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="The port; 0 picks a free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Audit and refit a study in your browser, or start one."""
    if lacking := [name for name in ("plotly", "starlette", "tomlkit", "uvicorn") if not find_spec(name)]:
        advice = "in a clone of Stillroom, run: pip install '.[app]'"
        raise InputError(f"the workbench needs {', '.join(lacking)}; {advice}")
    from stillroom.app.server import serve

    serve(study, port, not no_browser, say)


def read(
    files: Files,
    components: Components = None,
    constants: Set = None,
    column: Column = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Show how files are understood, and write nothing."""
    from curation.chemistry.compounds import Compounds
    from stillroom.cli import reading
    from stillroom.pipeline.inputs import readings_of
    from stillroom.study.file import DataFile
    from stillroom.study.strict import validate

    options = {
        key: own
        for key, own in reading_options(components, constants, column, decimal, encoding).items()
        if own
    }
    given = [
        (str(path), validate(DataFile, {"path": str(path), **options}, "options").hints()) for path in files
    ]
    found = readings_of(given, Path(), Compounds())
    say("\n\n".join("\n".join(reading.text(own)) for own in found) or "No data files found.")
    raise typer.Exit(
        2 if not any(own.points for own in found) else int(any(own.status == "failed" for own in found))
    )


def curate(
    files: Files,
    out: Out,
    components: Components = None,
    constants: Set = None,
    column: Column = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    pair_reference: Reference = "min",
    skip_rule: SkipRule = None,
    overrides: Overrides = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
) -> None:
    """Judge every row of the files."""
    reading = reading_options(components, constants, column, decimal, encoding)
    results = stillroom.curate(
        files,
        out=out,
        pair_reference=pair_reference,
        skip_rules=skip_rule or (),
        overrides=overrides,
        jobs=or_auto(jobs),
        scheduler=scheduler,
        **reading,
    )
    finish(results, verbose)


def fit(
    model: Annotated[str, Argument(metavar="MODEL", help="One of the models below.")],
    files: Files,
    out: Out,
    system: Annotated[
        Words, Option(metavar="'A + B'", help="Only this system, whose order labels such as b12 count in.")
    ] = None,
    objective: Objective = None,
    fix: Annotated[Words, Option(metavar="NAME=VALUE", help="Hold a parameter: c=0.47.")] = None,
    free: Annotated[Words, Option(metavar="NAME", help="Fit a parameter that is held by default.")] = None,
    option: ModelOption = None,
    convention: Annotated[
        Word, Option(metavar="simulis|aspen|dwsim", help="How the NRTL values of --fix are written.")
    ] = None,
    hold: Annotated[
        Words, Option(metavar="'A + B'", help="In larger mixtures, hold this pair at its own fit.")
    ] = None,
    join: Annotated[
        bool, Option("--join", help="Make larger mixtures of their binaries' fits alone.")
    ] = False,
    bank: Annotated[bool, Option("--bank", help="Take the pairs that the data lack from the bank.")] = False,
    source: Bank = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_curate: Annotated[bool, Option("--no-curate", help="Reject impossible rows only.")] = False,
    components: Components = None,
    constants: Set = None,
    column: Column = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    pair_reference: Reference = "min",
    skip_rule: SkipRule = None,
    overrides: Overrides = None,
    verbose: Verbose = False,
) -> None:
    """Curate, then fit a model to each system found."""
    fixed: dict[str, Any] = arguments.assignments("--fix", fix, "c=0.47")
    results = stillroom.fit(
        model,
        files,
        out=out,
        systems=system or (),
        objective=objective,
        fix=fixed,
        free=free or (),
        options=arguments.assignments("--option", option, "virial=true"),
        convention=convention,
        hold=hold or (),
        join=join,
        bank=source or bank or None,
        jobs=or_auto(jobs),
        scheduler=scheduler,
        curate=not no_curate,
        pair_reference=pair_reference,
        skip_rules=skip_rule or (),
        overrides=overrides,
        **reading_options(components, constants, column, decimal, encoding),
    )
    finish(results, verbose)


COMMANDS = (init, run, open_, read, curate, fit, banking.bank, banking.aroma, estimating.estimate)
VIEWS = (viewing.audit, viewing.predict, viewing.suggest, viewing.export, viewing.report, viewing.diff)
for command in (*COMMANDS, *VIEWS, banking.build_bank):
    name = command.__name__.rstrip("_").replace("_", "-")
    app.command(name, cls=Listing if command in (fit, viewing.export) else None)(command)


def main(words: list[str] | None = None) -> None:
    if words is None:
        tune_process()
        atexit.register(
            gc.freeze
        )  # the last collection would visit every object, only for the process to end
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the summary says the same
            words = arguments.named_fractions(arguments.unquoted(sys.argv[1:] if words is None else words))
            app(arguments.spread_components(words), prog_name="stillroom")
    except (InputError, OSError) as error:
        typer.echo(printable(f"error: {cause_of(error)}"), err=True)
        sys.exit(2)
