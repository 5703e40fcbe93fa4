"""Everyday wind: the share of time for which its component square to the line is in each speed bin."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Metres, MetresPerSecond, Quantity, Radians, Ratio
from spanwise.mechanics.vibration.lookup import BINS, SPEED_EDGES, SlidingTable

DIRECTION_STEP = np.radians(2)
LEAST_SHARE = 1e-300
TABLE_TOLERANCE = 0.01
NEGLIGIBLE_DEPTH = 40


def speed_ratio(height: Metres, reference_height: Metres, shear_exponent: Ratio) -> Ratio:
    return (height / reference_height) ** shear_exponent


def uniform_rose_shares(scale: MetresPerSecond, shape: Ratio, edges: Floats = SPEED_EDGES) -> Floats:
    """For a Weibull wind that comes from all directions alike. The bins are along a new last axis."""
    points, weights = np.polynomial.legendre.leggauss(24)
    shape = np.asarray(shape)[..., None]
    reduced = (edges / np.asarray(scale)[..., None]) ** shape
    exceeded = 0.0
    roots = (points + 1) / 2  # of the angle: winds nearly along the line decide the lowest bins
    for sine, weight in zip(np.sin(np.pi / 2 * roots**2), weights * roots, strict=True):
        exceeded = exceeded + weight * np.exp(-reduced / sine**shape)
    return -np.diff(exceeded)


class Sector(NamedTuple):
    """A Weibull wind, spread evenly over the directions within half of `width` from `direction`."""

    direction: float
    width: float
    share: float
    scale: Any
    shape: Any
    """Numbers, or an array each with an element for every span."""

    @property
    def directions(self) -> Floats:
        count = max(1, int(np.ceil(self.width / DIRECTION_STEP - 1e-9)))
        return self.direction + self.width * ((np.arange(count) + 0.5) / count - 0.5)


def rose_shares(sectors: Iterable[Sector], factor: Ratio, bearing: Radians, edges: Floats = SPEED_EDGES) -> Floats:
    """For spans on these bearings, where the rose's speeds are `factor` times greater."""
    exceeded = 0.0
    for sector in sectors:
        shape = np.asarray(sector.shape)[..., None]
        reduced = (edges / np.asarray(factor * sector.scale)[..., None]) ** shape
        sines = np.maximum(np.abs(np.sin(sector.directions - np.asarray(bearing)[..., None])), 1e-9)
        by_direction = np.exp(reduced[..., None, :] * -(sines**-shape)[..., None])
        exceeded = exceeded + sector.share * by_direction.mean(axis=-2)
    return -np.diff(exceeded)


def _straighten(shares: Floats) -> Floats:
    """ln(−ln share), in which even the far tail of a Weibull law is a straight line to interpolate along."""
    return np.log(-np.log(np.maximum(shares, LEAST_SHARE)))


def _restore(values: Floats) -> Floats:
    return np.exp(-np.exp(values))


def _tolerance(values: Floats) -> Floats:
    """Shares far too small to matter beside the rest of their row may be rough."""
    depth = np.exp(values)
    return np.where(depth < depth.min(axis=1, keepdims=True) + NEGLIGIBLE_DEPTH, TABLE_TOLERANCE / depth, np.inf)


class WindSite(NamedTuple):
    """What a wind may ask of each span."""

    scale: Floats
    shape: Floats
    """The span's own Weibull law, at wire height."""
    bearing: Floats
    speed_ratio: Floats
    """The wind at wire height over that at a rose's height."""


class UniformWind:
    """Each span's own Weibull wind, from all directions alike."""

    def __init__(self) -> None:
        self._table = SlidingTable(
            lambda log_shape, edges: _straighten(uniform_rose_shares(1.0, np.exp(log_shape), edges)),
            (np.log(0.8), np.log(4)),
            0.015,
            (1 / 20, 1 / 1.5),
            _tolerance,
        )

    def solve(self, site: WindSite) -> Floats:
        return uniform_rose_shares(site.scale, site.shape)

    def look_up(self, site: WindSite) -> Floats:
        return _restore(self._table(np.log(site.shape)[:, None], 1 / site.scale))


class Rose:
    """Sectors with Weibull laws of their own."""

    def __init__(self, sectors: Sequence[Sector]) -> None:
        self._sectors = sectors
        self._table = SlidingTable(
            lambda bearing, edges: _straighten(rose_shares(sectors, 1.0, bearing, edges)),
            (0, np.pi),
            DIRECTION_STEP / 2,
            (1 / 2.5, 1 / 0.5),
            _tolerance,
        )

    def solve(self, site: WindSite) -> Floats:
        return rose_shares(self._sectors, site.speed_ratio, site.bearing)

    def look_up(self, site: WindSite) -> Floats:
        if min(sector.width for sector in self._sectors) < 2 * DIRECTION_STEP:  # it could fall between two rows
            return self.solve(site)
        return _restore(self._table(site.bearing[:, None] % np.pi, 1 / site.speed_ratio))


class Directions:
    """Sectors that only share out each span's own Weibull wind. There are tables for shapes in steps of 0.1."""

    TABLE_SCALE = 5.0

    def __init__(self, sectors: Sequence[Sector]) -> None:
        self._sectors = sectors
        self._roses: dict[float, Rose] = {}

    def _with(self, scale: Quantity, shape: Quantity) -> list[Sector]:
        return [sector._replace(scale=scale, shape=shape) for sector in self._sectors]

    def solve(self, site: WindSite) -> Floats:
        return rose_shares(self._with(site.scale, site.shape), 1.0, site.bearing)

    def look_up(self, site: WindSite) -> Floats:
        shares, site = (
            np.full((len(site.scale), BINS), np.nan),
            site._replace(speed_ratio=site.scale / self.TABLE_SCALE),
        )
        for shape in np.intersect1d(site.shape, site.shape.round(1)):
            if shape not in self._roses:
                self._roses[shape] = Rose(self._with(self.TABLE_SCALE, shape))
            own = site.shape == shape
            shares[own] = self._roses[shape].look_up(WindSite(*(values[own] for values in site)))
        return shares


Wind = UniformWind | Rose | Directions
UNIFORM_WIND = UniformWind()


@lru_cache(maxsize=256)
def wind_of(sectors: tuple[Sector, ...]) -> Wind:
    """Sectors with a scale of 0 have no Weibull law. Equal roses share their tables."""
    return Rose(sectors) if sectors[0].scale else Directions(sectors)
