"""From a station's readings to Weibull sectors for each temperature class.

An anemometer stands still in the light winds that do most of the damage, and the station writes "calm". Those
readings are winds below its threshold from no known direction. They count in each Weibull fit as just that.
"""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats

SECTORS = 12
CLASS_WIDTH = 5.0
PRIOR_READINGS = 10
"""Each fit takes this many readings' worth of the whole record too, so that a rare wind still gets a sound one."""
MOST_EDGES = 60
SHAPES = (0.8, 6.0)


class FittedRose(NamedTuple):
    """An element for each sector of each class. With no temperatures there is one class, of NaN."""

    temperature: Floats
    direction_deg: Floats
    share: Floats
    scale: Floats
    shape: Floats


def calm_threshold(speed: Floats) -> float:
    """The least speed that the station records regularly: the first percentile of those above zero."""
    return float(np.quantile(speed[speed > 0], 0.01, method="lower"))


def weibull_fit(edges: Floats, below: Floats) -> tuple[Floats, Floats]:
    """Scale and shape of the line through the shares `below` each edge on Weibull paper, weighted by precision."""
    below = np.clip(below, 1e-9, 1 - 1e-9)
    hazard = -np.log1p(-below)
    x, y, weight = np.log(edges), np.log(hazard), (1 - below) * hazard**2 / below
    weight = weight / weight.sum(axis=-1, keepdims=True)
    x_mean, y_mean = (weight * x).sum(axis=-1), (weight * y).sum(axis=-1)
    spread = x - x_mean[..., None]
    shape = np.clip((weight * spread * y).sum(axis=-1) / (weight * spread**2).sum(axis=-1), *SHAPES)
    return np.exp(x_mean - y_mean / shape), shape


def _edges(speed: Floats, threshold: float) -> Floats:
    """The threshold, and points between recorded values, which come in steps such as whole knots."""
    moving = speed[speed >= threshold]
    values = np.unique(moving)
    chosen = np.unique(np.quantile(moving, np.linspace(0, 1, MOST_EDGES, endpoint=False), method="lower"))
    index = np.searchsorted(values, chosen[chosen < values[-1]])
    return np.append(threshold, (values[index] + values[index + 1]) / 2)


def _sector_parts(direction_deg: Floats) -> Floats:
    """Each reading's share in each sector. One on a boundary goes half to either side."""
    width = 360 / SECTORS
    apart = np.abs((direction_deg[:, None] - width * np.arange(SECTORS) + 180) % 360 - 180)
    return np.asarray((np.sign(width / 2 - apart) + 1) / 2)


def fit_rose(speed: Floats, direction_deg: Floats, temperature: Floats, threshold: float) -> FittedRose:
    """Calms, and winds of no direction, are shared among the sectors as the lightest third of the other winds are."""
    pointed = (speed >= threshold) & np.isfinite(direction_deg)
    parts = np.full((len(speed), SECTORS), 1 / SECTORS)
    if pointed.any():
        parts[pointed] = _sector_parts(direction_deg[pointed])
        parts[~pointed] = parts[pointed & (speed <= np.quantile(speed[pointed], 1 / 3))].mean(axis=0)
    classes, member = np.unique(CLASS_WIDTH * np.round(temperature / CLASS_WIDTH) + 0.0, return_inverse=True)
    edges = _edges(speed, threshold)
    counts = np.zeros((len(classes), len(edges) + 1, SECTORS))
    np.add.at(counts, (member, np.searchsorted(edges, speed, side="right")), parts)
    below = counts.cumsum(axis=1).transpose(0, 2, 1)
    readings = below[..., -1]
    below = below + PRIOR_READINGS * below.sum(axis=(0, 1)) / len(speed)
    scale, shape = weibull_fit(edges, below[..., :-1] / below[..., -1:])
    kept = np.nonzero(readings)
    direction = np.asarray(360 / SECTORS * kept[1], float)
    return FittedRose(classes[kept[0]], direction, readings[kept] / len(speed), scale[kept], shape[kept])
