"""Matching the names in the inventory to a catalogue's."""

from collections.abc import Callable, Iterable

import numpy as np

from spanwise.inventory.advice import did_you_mean, quoted
from spanwise.inventory.inputs import Inputs


def match_names(
    inputs: Inputs, column: str, known: Iterable[str], fault: str, mend: str, key: Callable[[str], str] = str.casefold
) -> None:
    """Put each name in the catalogue's own spelling, and reject the circuits whose names it lacks."""
    known = list(known)
    spelling = {key(name): name for name in known}
    exact = set(known)
    typed = inputs.values[column]
    names = typed.dropna().unique()
    matched = typed.map({name: name if name in exact else spelling.get(key(name)) for name in names}).astype("str")
    unknown = np.asarray(matched.isna() & typed.notna())
    advice = {name: did_you_mean(name, known, mend) for name in typed[unknown].unique()}
    inputs.reject(unknown, column, lambda row: f"{quoted(typed.iloc[row])} {fault}. {advice[typed.iloc[row]]}")
    inputs.values[column] = matched
