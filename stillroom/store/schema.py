"""The tables of a result folder. Columns may be added; none may be renamed, retyped or removed."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import pyarrow as pa

from curation.kinds import MEASURED, UNCERTAINTIES

FORMAT = 1
_TYPES = {"text": pa.string(), "int": pa.int64(), "float": pa.float64(), "bool": pa.bool_()}
TESTS = ("area", "van_ness", "point_test", "infinite_dilution", "mcdermott_ellis", "pure_component")
_FIT = ("text", "fit model system")
_RANGES = " ".join(f"{name}_{end}" for name in ("T", "P", "x1", "x2") for end in ("min", "max"))


def _schema(*groups: tuple[str, str]) -> pa.Schema:
    return pa.schema([(name, _TYPES[kind]) for kind, names in groups for name in names.split()])


TABLES = {
    "points": _schema(
        ("text", "point file sheet"),
        ("int", "row"),
        ("text", "kind system cas source dataset series phase status rule reason"),
        ("float", " ".join((*MEASURED, *UNCERTAINTIES, "weight"))),
        ("text", "overruled_status overruled_rule overruled_reason extra"),
    ),
    "files": _schema(("text", "file sheet sha256 status"), ("int", "n"), ("text", "message")),
    "unsupported": _schema(("text", "file property"), ("int", "n")),
    "compounds": _schema(("text", "given name cas taken_for formula")),
    "pairs": _schema(
        ("text", "system point_1 point_2 at variable"),
        ("float", "mean difference_percent limit_percent"),
        ("bool", "agree"),
    ),
    "datasets": _schema(
        ("text", "dataset kind system source series"),
        ("int", "n n_flagged n_rejected"),
        ("float", _RANGES + " quality area area_J van_ness_dP van_ness_dy point_test"),
        ("float", "infinite_dilution_1 infinite_dilution_2 mcdermott_ellis pure_component"),
        ("text", " ".join(f"{test}_verdict" for test in TESTS) + " repeats notes"),
        ("float", "othmer_tobias hand"),
    ),
    "fits": _schema(
        _FIT,
        ("text", "cas status message objective options uncertainty"),
        ("int", "n degrees_of_freedom"),
        ("float", "sum_of_squares " + _RANGES),
        ("text", "vapor_pressures sources compounds key ranges"),
        ("float", "expected_error_percent"),
        ("text", "trust"),
    ),
    "findings": _schema(("text", "code severity message fit dataset point system rival")),
    "parameters": _schema(
        _FIT,
        ("text", "parameter"),
        ("int", "i j"),
        ("float", "value stderr"),
        ("text", "unit"),
        ("bool", "fixed"),
    ),
    "statistics": _schema(
        _FIT, ("text", "variable"), ("int", "n"), ("float", "rmse aae_percent sigma"), ("text", "unit")
    ),
    "residuals": _schema(("text", "fit point variable"), ("float", "measured calculated")),
    "covariance": _schema(("text", "fit parameter_1 parameter_2"), ("float", "covariance correlation")),
    "volatility": _schema(
        _FIT,
        ("float", "alpha_ethanol_min alpha_ethanol_max alpha_water_min alpha_water_max"),
        ("text", "class evidence evidence_ethanol evidence_water rival_class"),
        ("float", "class_probability crossing_abv crossing_abv_low crossing_abv_high"),
    ),
    "samples": _schema(("text", "fit"), ("int", "sample"), ("text", "parameter"), ("float", "value")),
    "distances": _schema(("text", "fit point"), ("float", "distance limit"), ("bool", "within")),
    "ranking": _schema(
        _FIT,
        ("text", "group free"),
        ("int", "n"),
        ("float", "rms held_out_rms aicc delta_aicc"),
        ("text", "temperature_terms"),
    ),
    "estimates": _schema(
        ("text", "compound cas property method basis"),
        ("float", "T value"),
        ("text", "unit"),
        ("float", "measured error_percent"),
        ("text", "message"),
        ("float", "expected_error_percent low high"),
    ),
    "choices": _schema(("text", "compound cas property method basis"), ("float", "T_min T_max aae_percent")),
    "derived": _schema(_FIT, ("text", "property"), ("float", "value stderr"), ("text", "unit")),
    "comparison": _schema(
        _FIT, ("text", "data variable"), ("int", "n"), ("float", "rmse aae_percent"), ("text", "unit")
    ),
}


def of_columns(name: str, columns: Mapping[str, Any], length: int) -> pa.Table:
    """NaN becomes null, and so does a column that is not given."""
    schema = TABLES[name]
    assert columns.keys() <= set(schema.names), columns.keys() - set(schema.names)
    if not length:
        return _empty(name)
    arrays = [
        pa.array(columns[field.name], field.type, from_pandas=True)
        if field.name in columns
        else pa.nulls(length, field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(arrays, schema=schema)


@cache
def _empty(name: str) -> pa.Table:
    return TABLES[name].empty_table()


def table(name: str, rows: Sequence[Mapping[str, Any]]) -> pa.Table:
    """Likewise; a key that a row lacks is null."""
    return of_columns(name, {key: [row.get(key) for row in rows] for key in set().union(*rows)}, len(rows))
