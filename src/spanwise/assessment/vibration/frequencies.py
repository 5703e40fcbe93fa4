"""Stage: the first natural frequencies of every span and wire."""

import numpy as np
import pandas as pd

from spanwise.assessment.stage import Stage, identify_spans, labels
from spanwise.assessment.vibration.strands import vibrating_wire
from spanwise.assessment.wires.sags import Sags
from spanwise.assessment.wires.sections import Sections
from spanwise.mechanics.vibration.frequencies import (
    along_chord,
    beam_frequency,
    in_plane_frequencies,
    rayleigh_frequency,
    string_frequency,
)
from spanwise.schemas.network import Network
from spanwise.schemas.table import WIRES


def find_frequencies(network: Network, sections: Sections, sags: Sags) -> Stage:
    spans, horizontal = sections.spans, sags.tension("everyday")
    conductors = sections.conductors.take(spans.section)
    entries, entry = np.unique(conductors.entry, return_inverse=True)
    bending = np.array([vibrating_wire(conductors.catalogue.iloc[each]).strand.least_stiffness for each in entries])
    taut = *along_chord(spans.length, spans.rise, horizontal), conductors.mass
    symmetric, lowest = in_plane_frequencies(
        spans.length, spans.rise, horizontal, conductors.mass, conductors.stiffness
    )
    table = pd.DataFrame(
        {
            **identify_spans(network, spans.row),
            "wire": labels(WIRES, spans.wire),
            "string_frequency_hz": string_frequency(*taut),
            "beam_frequency_hz": beam_frequency(*taut, bending[entry]),
            "rayleigh_frequency_hz": rayleigh_frequency(*taut, bending[entry]),
            "symmetric_frequency_hz": symmetric,
            "in_plane_frequency_hz": lowest,
        }
    )
    return Stage(tables={"frequencies": table})
