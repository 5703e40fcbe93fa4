"""Towers as a drawing needs them, computed again from the network that a run stored."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from spanwise.assessment.towers import steps as tower_steps
from spanwise.assessment.wires import steps as wire_steps
from spanwise.mechanics.quantities import Floats
from spanwise.mechanics.towers.model import TowerModel
from spanwise.schemas.network import Network


class TowerView(NamedTuple):
    model: TowerModel
    """Towers of one model share this object."""
    utilisation: Floats
    """Of each member of the model; NaN where it is not known."""


def tower_views(
    network: Network, structures: Collection[tuple[str, str]] | None = None
) -> dict[tuple[str, str], TowerView]:
    """The tower of each (circuit_id, structure_id), or of them all.

    `network` holds their whole circuits, and the circuits that share their towers.
    """
    analysis = network.settings.analysis.model_copy(update={"member_forces": "all"})
    network = replace(network, settings=network.settings.model_copy(update={"analysis": analysis}))
    steps = {step.name: step for step in (*wire_steps.STEPS, *tower_steps.STEPS)}

    @cache
    def stage(name: str) -> Any:
        return steps[name].compute(network, *map(stage, steps[name].needs))

    keys = list(zip(network.inventory["circuit_id"], network.inventory["structure_id"], strict=True))
    wanted = set(keys if structures is None else structures)
    forces = stage("member_forces").tables["member_forces"]
    places = forces.groupby(["circuit_id", "structure_id"]).indices
    utilisation = forces["utilisation"].to_numpy()
    return {
        key: TowerView(model, utilisation[places[key]] if key in places else np.full(len(model.members.ids), np.nan))
        for model, rows in stage("tower_models").groups
        for key in (keys[row] for row in rows[rows >= 0])
        if key in wanted
    }
