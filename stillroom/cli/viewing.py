"""The commands that read a result folder."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import stillroom
from regress.common import plural, some
from stillroom.cli import arguments
from stillroom.cli.options import (
    Ethanol,
    Fit,
    Folder,
    Fractions,
    Jobs,
    Model,
    Plotted,
    Status,
    System,
    Word,
    Words,
    or_auto,
    say,
)


def audit(
    folder: Folder,
    system: System = None,
    source: Annotated[Word, Option(metavar="TEXT", help="Only sources that have this text.")] = None,
    rule: Annotated[Word, Option(metavar="NAME", help="List only what this rule found.")] = None,
    status: Status = None,
    pairs: Annotated[bool, Option("--pairs", help="List every point-to-point comparison instead.")] = False,
) -> None:
    """Show what was rejected or flagged, and why."""
    from stillroom.views import audit as auditing

    results = stillroom.load(folder)
    points = auditing.select(results, system, source)
    listed = auditing.decisions(results, points, rule, status)
    if pairs:
        say(auditing.pairs_text(results, listed if rule or status else points))
    else:
        say(auditing.text(results, points, listed))


def predict(
    folder: Folder,
    fit: Fit = None,
    model: Model = None,
    system: System = None,
    T: Annotated[
        Word, Option("--T", metavar="VALUES", help="Temperatures with their unit: '50,60 degC'.")
    ] = None,
    P: Annotated[Word, Option("--P", metavar="VALUES", help="Pressures with their unit: '1 atm'.")] = None,
    x1: Annotated[Word, Option(metavar="VALUES", help="Mole fractions: 0.1,0.2 or FIRST:LAST:COUNT.")] = None,
    x2: Ethanol = None,
    abv: Annotated[
        Word, Option(metavar="VALUES", help="Alcoholic strengths of the liquid, in % by volume.")
    ] = None,
    fraction: Fractions = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the table as CSV, in SI units.")] = None,
) -> None:
    """Evaluate fitted models, with their uncertainty."""
    from stillroom.views import predict as predicting

    given = {"T": arguments.numbers("--T", T, "temperature"), "P": arguments.numbers("--P", P, "pressure")}
    given |= {"x1": arguments.numbers("--x1", x1), "x2": arguments.numbers("--x2", x2)}
    given["abv"] = arguments.numbers("--abv", abv and abv.rstrip("% "))
    others = arguments.assignments("--fraction", fraction, "x3=0.1,0.2")
    given |= {name: arguments.numbers(f"--{name}", values) for name, values in others.items()}
    predictions = predicting.predict(stillroom.load(folder), fit, model, system, given)
    if out:
        predicting.write(predicting.as_frame(predictions), out)
    say("\n".join(line for predicted in predictions for line in predicting.text(predicted)).rstrip())


def suggest(
    folder: Folder,
    fit: Fit = None,
    model: Model = None,
    system: System = None,
    T: Annotated[
        Word, Option("--T", metavar="LOW,HIGH", help="The temperatures that matter: '40,120 degC'.")
    ] = None,
    P: Annotated[Word, Option("--P", metavar="LOW,HIGH", help="Or the pressures: '0.2,1 bar'.")] = None,
    x1: Annotated[Word, Option(metavar="LOW,HIGH", help="The mole fractions that matter: 0,0.2.")] = None,
    kind: Annotated[
        Words,
        Option(metavar="vle|tpx|gamma_inf|excess_enthalpy", help="What you can measure; may be repeated."),
    ] = None,
    count: Annotated[int, Option(metavar="N", help="How many measurements.")] = 4,
) -> None:
    """Name the measurements that would most narrow a fit's predictions."""
    from stillroom.views import suggest as suggesting

    given = {"T": arguments.numbers("--T", T, "temperature"), "P": arguments.numbers("--P", P, "pressure")}
    given["x1"] = arguments.numbers("--x1", x1)
    found = suggesting.suggest(stillroom.load(folder), (fit, model, system), given, kind or (), count)
    say("\n".join(suggesting.text(*found)))


def export(
    folder: Folder,
    target: Annotated[str, Option("--format", metavar="F", help="One of the formats below.")],
    out: Annotated[Path, Option(metavar="PATH", help="The file to write.")],
    fit: Fit = None,
    model: Model = None,
    system: System = None,
) -> None:
    """Write parameters for people, simulators or libraries."""
    from stillroom.views import exporters

    results = stillroom.load(folder)
    exported, conflicts, to_do = exporters.export(results, target, out, fit, model, system)
    say(f"Wrote {plural(len(exported.fits), 'fit')} to {', '.join(map(str, exported.files))}.")
    for name, cause in exported.refused.items():
        say(f"  refused {name}: {cause}")
    if warned := results.fits.fit[
        results.fits.fit.isin(exported.fits) & (results.fits.status != "ok")
    ].tolist():
        say(f"  warning: read the warnings of {some(warned, 3, '; ')} before use; the export repeats them")
    for text in conflicts:
        say(f"  warning: {text}")
    for text in to_do:
        say(f"  to do: {text}")
    raise typer.Exit(int(bool(exported.refused)))


def report(folder: Folder, system: Plotted = None, jobs: Jobs = None) -> None:
    """Write DIR/report.html, with plots."""
    say(f"Wrote {stillroom.load(folder).report(systems=system or (), jobs=or_auto(jobs))}.")


def diff(
    old: Annotated[Path, Argument(metavar="OLD")], new: Annotated[Path, Argument(metavar="NEW")]
) -> None:
    """Show what changed between two result folders."""
    say(stillroom.diff(old, new).summary())
