"""Inputs that come from maps."""

from spanwise.inventory.inputs import Inputs
from spanwise.schemas.network import Catalogue


def lay_maps(inputs: Inputs) -> None:
    """Fill the inputs that `[maps]` names. Called once the structures have their positions."""


def terrain_profiles(inputs: Inputs) -> dict[str, Catalogue]:
    """The ground under each span, where a terrain raster gives it. Called once the route is traced."""
    return {}
