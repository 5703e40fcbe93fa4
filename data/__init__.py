"""Catalogues, code constants, tower templates and the example studies."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

FOLDER = Path(__file__).parent


@cache
def constants(name: str) -> dict[str, Any]:
    """The content of one TOML file of this folder, such as "codes/nesc". It is shared: do not change it."""
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def built_in_rows(name: str) -> pd.DataFrame:
    """One CSV file of this folder, such as "conductors". It is shared: do not change it."""
    return pd.read_csv(FOLDER / f"{name}.csv")
