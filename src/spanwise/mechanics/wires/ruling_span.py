"""Free-swinging strings level the horizontal tension of a section, which then behaves like one level span.

On slopes a change of wire length moves a clamp by chord/span times as much, and the wire carries chord/span times
the horizontal tension. Weighting each span so gives an equivalent level span at a higher tension.
"""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Indices, Metres, Ratio


class RulingSpan(NamedTuple):
    """The level span that stands for a section."""

    length: Metres
    tension_factor: Ratio
    """The level span's tension over the section's horizontal tension."""
    wind_factor: Ratio
    """Wind is square to the whole chord, while only part of the weight is: it counts this much more."""


def ruling_span(spans: Metres, rises: Metres = 0.0, first_spans: Indices | None = None) -> RulingSpan:
    """Ruling span of one section, or of consecutive sections that begin at the indices `first_spans`.

    On level ground this is sqrt(Σa³/Σa), with both factors 1.
    """
    spans = np.atleast_1d(np.asarray(spans, dtype=float))
    chords = np.hypot(spans, rises)

    def total(terms: Floats) -> Metres:
        return terms.sum() if first_spans is None else np.add.reduceat(terms, first_spans)

    thermal, cubes = total(chords**2 / spans), total(spans**3)
    tension_factor = total(chords**3 / spans**2) / thermal
    return RulingSpan(
        tension_factor * np.sqrt(cubes / thermal), tension_factor, np.sqrt(total(chords**2 * spans) / cubes)
    )
