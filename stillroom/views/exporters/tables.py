"""Tables for people and programs: CSV, workbook, JSON, Markdown and LaTeX. They hold every model."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from regress.core.common import Row
from stillroom.store.tables import label
from stillroom.views.exporters.entry import Entry, Files, one_line

CARRIED = ("cas", "status", "T_min", "T_max", "P_min", "P_max", "x1_min", "x1_max", "x2_min", "x2_max")
PARTS = ("parameters", "statistics", "covariance", "findings")
CARRIED_TEXT = ("options", "vapor_pressures", "message", "sources")


def as_csv(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+@-]", cell) else cell for cell in row]
        for row in rows
    )
    return buffer.getvalue()


def _carried(entry: Entry) -> Row:
    return {name: entry.record[name] for name in (*CARRIED, *CARRIED_TEXT)} | {
        "notes": "\n".join([*entry.basis, *entry.remarks])
    }


def _grid(rows: list[Row]) -> list[list[object]]:
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []


def to_csv(entries: Sequence[Entry]) -> Files:
    return {"": as_csv(_grid([row | _carried(entry) for entry in entries for row in entry.parameters]))}


def to_xlsx(entries: Sequence[Entry]) -> Files:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    sheets = {name: [row for e in entries for row in getattr(e, name)] for name in PARTS[:-1]}
    sheets["fits"] = [
        {name: e.record[name] for name in ("fit", "model", "system")} | _carried(e) for e in entries
    ]
    sheets["findings"] = [
        {name: row[name] for name in ("fit", "code", "severity", "message")}
        for e in entries
        for row in e.findings
    ]
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes, sheet.column_dimensions["A"].width = "B2", 48
        for i, row in enumerate(_grid(rows), 1):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(
                    i, j, ILLEGAL_CHARACTERS_RE.sub(" ", value) if isinstance(value, str) else value
                )
                if isinstance(value, str):
                    cell.data_type = "s"
    book.save(buffer)
    return {"": buffer.getvalue()}


def to_json(entries: Sequence[Entry]) -> Files:
    fits = [
        {name: value for name, value in e.record.items() if name != "key"}
        | {name: json.loads(e.record[name]) for name in ("compounds", "options")}
        | {name: getattr(e, name) for name in PARTS}
        for e in entries
    ]
    return {"": json.dumps(fits, indent=1, ensure_ascii=False) + "\n"}


def printed(entry: Entry) -> list[list[str]]:
    """Label, value, standard error and unit of each parameter that is not simply absent.

    Correlated parameters need more digits than their errors suggest. The last digit is a tenth of the error
    that a parameter would have if all the others were known, or finer.
    """
    free = list(dict.fromkeys(row["parameter_1"] for row in entry.covariance))
    matrix = np.array([row["correlation"] for row in entry.covariance], dtype=float).reshape(
        len(free), len(free)
    )
    usable = len(free) and np.isfinite(matrix).all() and np.linalg.cond(matrix) < 1e14
    sharpness = dict(zip(free, np.sqrt(np.diag(np.linalg.inv(matrix))), strict=True)) if usable else {}
    # Bootstrap samples along a curved valley hide how narrow it is.
    margin = 10 if entry.record["uncertainty"] == "linear" else 1e4
    rows = []
    for p in (p for p in entry.parameters if p["value"] or not p["fixed"]):
        value, error, digits = p["value"], p["stderr"], 8
        if error and value and label(p) in sharpness:
            digits = (
                math.floor(math.log10(abs(value)))
                - math.floor(math.log10(error / sharpness[label(p)] / margin))
                + 1
            )
        shown = f"{float(f'{value:.{min(max(digits, 2), 12)}g}'):.12g}"
        rows.append(
            [
                label(p),
                shown,
                "fixed" if p["fixed"] else f"{float(f'{error:.2g}'):g}" if error else "undefined",
                p["unit"],
            ]
        )
    return rows


def _agreement(entry: Entry) -> str:
    return "; ".join(
        f"{s['variable']}: N = {s['n']}, RMSE {s['rmse']:.3g} {s['unit']}".rstrip()
        + f", AAE {s['aae_percent'] or 0:.2g} %"
        for s in entry.statistics
    )


HEADER = ["Parameter", "Value", "Standard error", "Unit"]


def to_markdown(entries: Sequence[Entry]) -> Files:
    def text(raw: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&#~$])", r"\\\1", one_line(raw))

    blocks = []
    for entry in entries:
        rows = "\n".join(
            f"| {' | '.join(map(text, row))} |" for row in [HEADER, ["---"] * 4, *printed(entry)]
        )
        notes = "\n".join(f"- {text(note)}" for note in filter(None, [_agreement(entry), *entry.notes]))
        blocks.append(f"## {text(entry.name)}\n\n{rows}\n\n{notes}\n")
    return {"": "\n".join(blocks)}


def to_latex(entries: Sequence[Entry]) -> Files:
    """Needs the booktabs package."""
    named = {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
    named |= {c: f"\\{c}" for c in "&%$#_{}"} | {
        "α": r"$\alpha$",
        "β": r"$\beta$",
        "γ": r"$\gamma$",
        "[": "{[}",
        "]": "{]}",
    }

    def text(raw: str) -> str:
        return re.sub(r"^-(?=\d)", "$-$", one_line(raw).translate(str.maketrans(named)))

    blocks = []
    for entry in entries:
        head, *rows = (" & ".join(map(text, row)) + r" \\" for row in [HEADER, *printed(entry)])
        notes = ". ".join(text(note) for note in filter(None, [_agreement(entry), *entry.notes]))
        lines = [
            r"\begin{table}[htbp]",
            r"\centering",
            rf"\caption{{{text(entry.name)}}}",
            r"\begin{tabular}{lrrl}",
            r"\toprule",
            head,
            r"\midrule",
            *rows,
        ]
        blocks.append(
            "\n".join(
                [
                    *lines,
                    r"\bottomrule",
                    r"\end{tabular}",
                    rf"\par\smallskip\raggedright\footnotesize {notes}.",
                    r"\end{table}",
                    "",
                ]
            )
        )
    return {"": "\n".join(blocks)}
