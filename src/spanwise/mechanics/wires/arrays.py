"""Records of arrays, cut up together. The last axis of every array counts the same elements."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from spanwise.mechanics.quantities import Flags, Indices

Record = TypeVar("Record")

BLOCK = 8192
"""Elements at a time, so that a solver's temporaries stay in the processor's cache."""


def _each(function: Any, record: Any, *others: Any) -> Any:
    if isinstance(record, tuple):
        parts = [_each(function, *same) for same in zip(record, *others, strict=True)]
        return type(record)(*parts) if hasattr(record, "_fields") else tuple(parts)
    if is_dataclass(record) and not isinstance(record, type):
        names = [field.name for field in fields(record)]
        values = {name: _each(function, *(getattr(each, name) for each in (record, *others))) for name in names}
        return replace(record, **values)
    return function(record, *others)


def take(record: Record, index: Indices | slice) -> Record:
    """Some elements of an array, or of every array in a tuple or dataclass. Plain numbers stay as they are."""

    def some(values: Any) -> Any:
        if not isinstance(values, np.ndarray) or values.ndim == 0:
            return values
        return values[..., index] if isinstance(index, slice) else values.take(index, axis=-1)

    taken: Record = _each(some, record)
    return taken


def put(record: Record, index: Indices, values: Record) -> None:
    """Set some elements of an array, or of every array in a tuple."""
    _each(lambda into, given: into.__setitem__(index, given), record, values)


def choose(where: Flags, chosen: Record, otherwise: Record) -> Record:
    """`np.where` for two records of one kind."""
    mixed: Record = _each(lambda a, b: a if a is b else np.where(where, a, b), chosen, otherwise)
    return mixed


def previous(values: np.ndarray) -> np.ndarray:
    """Each element's predecessor; the first takes the last."""
    return np.concatenate([values[..., -1:], values[..., :-1]], axis=-1)


def following(values: np.ndarray) -> np.ndarray:
    """Each element's successor; the last takes the first."""
    return np.concatenate([values[..., 1:], values[..., :1]], axis=-1)


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """For runs of these lengths laid end to end: each element's run, and its place in that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]
