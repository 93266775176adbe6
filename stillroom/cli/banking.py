"""The commands that make a bank, or draw on one."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

import stillroom
from stillroom.cli.options import (
    Bank,
    Column,
    Components,
    Decimal,
    Encoding,
    Files,
    Jobs,
    Out,
    Overrides,
    Set,
    Verbose,
    finish,
    or_auto,
    reading_options,
    say,
)


def bank(
    compounds: Annotated[
        list[str], Argument(metavar="COMPOUND...", help="Two or more: names, CAS numbers or SMILES.")
    ],
    out: Out,
    source: Bank = None,
    verbose: Verbose = False,
) -> None:
    """Take every pair among the compounds from the bank, and join them."""
    finish(stillroom.bank(compounds, source=source, out=out), verbose)


def build_bank(files: Files, out: Out, jobs: Jobs = None) -> None:
    """Make a bank of your own: curate, fit every pair, and keep those that are fit to use."""
    from stillroom.views.bank import contents

    results = stillroom.build_bank(files, out=out, jobs=or_auto(jobs))
    say("\n".join([*contents(results), f"Draw on it with `stillroom bank COMPOUND... --from {out}`."]))
    raise typer.Exit(int((results.files.status == "failed").any()))


def aroma(
    out: Out,
    files: Annotated[
        list[Path] | None,
        Argument(metavar="[FILE]...", help="Your data, to refit the compounds that they have."),
    ] = None,
    source: Bank = None,
    jobs: Jobs = None,
    components: Components = None,
    constants: Set = None,
    column: Column = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    overrides: Overrides = None,
    verbose: Verbose = False,
) -> None:
    """Give NRTL parameters, volatilities and a class for 44 aroma compounds in ethanol + water."""
    from stillroom.views.aroma import volatility

    reading = reading_options(components, constants, column, decimal, encoding)
    results = stillroom.fit(
        "aroma", files or [], out=out, jobs=or_auto(jobs), bank=source, overrides=overrides, **reading
    )
    finish(results, verbose, *(() if verbose else volatility(results)))
