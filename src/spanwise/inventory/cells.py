"""From the text of cells to typed values."""

import numpy as np
import pandas as pd

from spanwise.inventory.advice import did_you_mean, quoted
from spanwise.inventory.units import Spelling
from spanwise.schemas.table import LARGEST, Column

FLAGS = {"true": 1.0, "yes": 1.0, "1": 1.0, "false": 0.0, "no": 0.0, "0": 0.0}


def parse_cells(cells: pd.Series, column: Column, spelling: Spelling) -> tuple[pd.Series, dict[int, str]]:
    """Values in our unit, null where blank or wrong, and what is wrong by position. Blank cells arrive as null."""
    if column.kind == "text":
        return _parse_choices(cells, column) if column.choices else (cells, {})
    if column.kind == "flag":
        flags = cells.str.lower().map(FLAGS).astype(float)
        return flags, _complaints(cells, flags.isna(), "is neither true nor false. Write true or false.")
    values = pd.Series(spelling.convert(pd.to_numeric(cells, errors="coerce").astype(float)))
    unreadable = ~(values.abs() < np.inf)
    outside = (values < column.low) | (values > column.high)
    fractional = (values != values.round()) & (column.kind == "integer")
    complaints = (
        _complaints(cells, fractional, "is not a whole number. Give one.")
        | _complaints(cells, outside, f"is out of range. {_range(column, spelling)} Check the value and its unit.")
        | _complaints(cells, unreadable, "is not a number. Write digits with a decimal point, and no unit.")
    )
    return values.mask(unreadable | outside | fractional), complaints


def _range(column: Column, spelling: Spelling) -> str:
    low, high = (f"{end / spelling.factor + spelling.zero:.6g}" for end in (column.low, column.high))
    return f"It must be at least {low}." if column.high == LARGEST else f"It must be from {low} to {high}."


def _complaints(cells: pd.Series, wrong: pd.Series, complaint: str) -> dict[int, str]:
    positions = np.flatnonzero(wrong & cells.notna())
    return {int(at): f"{quoted(cell)} {complaint}" for at, cell in zip(positions, cells.iloc[positions], strict=True)}


def _parse_choices(cells: pd.Series, column: Column) -> tuple[pd.Series, dict[int, str]]:
    values = cells.str.lower().map({choice.lower(): choice for choice in column.choices}).astype("str")
    complaints: dict[int, str] = {}
    for cell in cells[values.isna()].dropna().unique():
        mend = did_you_mean(cell, column.choices, "Change it, or leave it blank.")
        complaints |= _complaints(cells, cells == cell, f"is not one of {', '.join(column.choices)}. {mend}")
    return values, complaints
