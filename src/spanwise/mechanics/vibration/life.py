"""Miner's rule over the wind speeds and temperatures at which a span vibrates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from math import log
from typing import Any, NamedTuple

import numpy as np

from spanwise.mechanics.quantities import GRAVITY, Flags, Floats, Indices, Quantity
from spanwise.mechanics.vibration.clamp import clamp_stress
from spanwise.mechanics.vibration.dampers import Damper, Damping, GenericDamper, span_damping, usual_position
from spanwise.mechanics.vibration.energy_balance import (
    KIESSLING,
    WindCurve,
    antinode_amplitude,
    shedding_frequency,
    turbulence_factor,
)
from spanwise.mechanics.vibration.fatigue_laws import FatigueLaw, life_from_damage
from spanwise.mechanics.vibration.lookup import SPEED_EDGES, SPEEDS, SlidingTable, single
from spanwise.mechanics.vibration.stranding import Strand
from spanwise.mechanics.vibration.wind import UNIFORM_WIND, Wind, WindSite

SPANS_AT_ONCE, DIRECT_SPANS_AT_ONCE = 1024, 128
LONGEST_TABULATED_YEARS = 1e20
"""Damage much slighter than this is lost in single precision."""
TABLE_CATENARY_CONSTANT = 1500.0
TABLE_FREQUENCY_FACTORS = (1 / 4, 5.0)


class Season(NamedTuple):
    """A temperature class: its share of the time, and the wind during it."""

    share: float = 1.0
    wind: Wind = UNIFORM_WIND
    cooling: float = 0.0
    """From the everyday temperature."""


@dataclass(frozen=True)
class Spans:
    """Spans of one wire with the same dampers, turbulence and climate. Each array has a row for each span."""

    strand: Strand
    law: FatigueLaw
    calibration: float
    """The law is entered at this times the stress."""
    turbulence: float
    damper: Damper
    dampers: int
    length: Floats
    tension: Floats
    """At the everyday temperature."""
    tension_ratios: Floats
    """Each season's tension over that."""
    site: Floats
    """A column for each field of `WindSite`."""
    position: Floats
    """Of the dampers; NaN for the usual one."""
    seasons: tuple[Season, ...] = (Season(),)
    mean_stress_per_newton: float = 0.0
    curve: WindCurve = KIESSLING

    def __len__(self) -> int:
        return len(self.length)

    def take(self, index: Indices | Flags | slice) -> "Spans":
        arrays = ("length", "tension", "tension_ratios", "site", "position")
        return replace(self, **{name: getattr(self, name)[index] for name in arrays})

    def blocks(self, size: int = SPANS_AT_ONCE) -> Iterator[tuple[slice, "Spans"]]:
        for start in range(0, len(self), size):
            yield slice(start, start + size), self.take(slice(start, start + size))

    @property
    def frequency(self) -> Floats:
        return np.asarray(shedding_frequency(SPEEDS, self.strand.diameter))

    @property
    def damper_position(self) -> Floats:
        return np.where(np.isnan(self.position), usual_position(self.tension, self.strand), self.position)


class AmplitudeTable:
    """ln A for any tension and dampers, from a table at one tension.

    Over the wind's power, self-damping depends on frequency and tension only through f/T^p, where p is 1 for the
    Foti-Martinelli law. A span at any tension therefore balances as the tabulated one does at another frequency,
    with its dampers scaled to match.
    """

    def __init__(self, strand: Strand, turbulence: float, curve: WindCurve) -> None:
        self._tension, law = TABLE_CATENARY_CONSTANT * GRAVITY * strand.mass, strand.power_law
        self._power = law.tension_exponent / (law.frequency_exponent - 3) if law else 1.0
        # Rows are even in ln(1 + e/e0), which starts at no damper. At e0 the dampers take about half of the wind's
        # power at the table's lowest frequency; below it they hardly matter.
        lowest = shedding_frequency(SPEED_EDGES[0] * TABLE_FREQUENCY_FACTORS[0], strand.diameter)
        gain = 40 * turbulence_factor(turbulence) * lowest * strand.diameter**2
        self._slight = gain / (2 * np.pi**2 * np.sqrt(self._tension * strand.mass))

        def solve(rows: Floats, edges: Floats) -> Floats:
            frequency = shedding_frequency(np.sqrt(edges[1:] * edges[:-1]), strand.diameter)
            efficiency = self._slight * np.expm1(rows)[:, None]
            return np.log(antinode_amplitude(frequency, self._tension, strand, turbulence, efficiency, curve))

        self._table = SlidingTable(solve, (0.0, 12.0), 0.025, TABLE_FREQUENCY_FACTORS)

    def __call__(self, tension: Floats, efficiency_per_metre: Quantity) -> Floats:
        ratio = tension / self._tension
        scaled = single(efficiency_per_metre) * single(ratio ** (0.5 - self._power) / self._slight)[:, None]
        scaled += 1
        return self._table(np.log(scaled, out=scaled), ratio**-self._power)


amplitude_table: Any = lru_cache(maxsize=128)(AmplitudeTable)  # typed, a Strand might hold arrays and not hash


def _runs(*columns: Floats) -> tuple[Indices, Indices]:
    """The first of each run of equal rows, and each row's run. The spans of a section share much of their work."""
    begins = np.arange(len(columns[0])) == 0
    for column in columns:
        begins[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(begins), np.cumsum(begins) - 1


def _dampers(spans: Spans, tension: Floats, precision: type) -> tuple[Quantity, Quantity]:
    """Their efficiency per metre of span, and the logarithm of the clamp's stress over the span's amplitude."""
    position, length, frequency = spans.damper_position, spans.length[:, None], spans.frequency
    stress_per_metre = clamp_stress(1.0, frequency, spans.strand)

    def damping(rows: Indices | slice) -> Damping:
        place, pull, span = np.array([position[rows, None], tension[rows, None], length[rows]], precision)
        return span_damping(spans.damper, spans.dampers, place, frequency.astype(precision), pull, span, spans.strand)

    if not spans.dampers or isinstance(spans.damper, GenericDamper):
        return sum(damping(slice(None)).efficiencies) / length, np.log(stress_per_metre).astype(precision)
    first, run = _runs(tension, position)
    efficiencies, clamp_ratio = damping(first)
    efficiency, log_stress = np.array([sum(efficiencies), np.log(clamp_ratio * stress_per_metre)], precision)
    efficiency = efficiency.take(run, axis=0)
    efficiency /= length.astype(precision)
    return efficiency, log_stress.take(run, axis=0)


def response(spans: Spans, tension: Floats, direct: bool = False) -> tuple[Floats, Floats]:
    """The logarithms of the antinode amplitude and of the clamp stress, for each span and wind speed."""
    efficiency, log_stress_per_metre = _dampers(spans, tension, np.float64 if direct else np.float32)
    if direct:
        state = spans.frequency, tension[:, None], spans.strand, spans.turbulence, efficiency, spans.curve
        log_amplitude = np.log(antinode_amplitude(*state))
    else:
        log_amplitude = amplitude_table(spans.strand, spans.turbulence, spans.curve)(tension, efficiency)
        if (outside := np.isnan(log_amplitude[:, 0])).any():
            log_amplitude[outside] = response(spans.take(outside), tension[outside], direct=True)[0]
    return log_amplitude, log_amplitude + log_stress_per_metre


def time_shares(spans: Spans, season: Season, direct: bool = False) -> Floats:
    """Of the season, for each span and wind speed."""
    if direct:
        return season.wind.solve(WindSite(*spans.site.T))
    shares = season.wind.look_up(WindSite(*spans.site.T))
    if (outside := np.isnan(shares[:, 0])).any():
        shares[outside] = time_shares(spans.take(outside), season, direct=True)
    return shares


def _cycle_damage(spans: Spans, tension: Floats, direct: bool) -> tuple[Floats, Floats]:
    """Damage per cycle at each wind speed, and the logarithm of the stress."""
    log_stress, mean = response(spans, tension, direct)[1], spans.mean_stress_per_newton * tension[:, None]
    return np.exp(spans.law.log_damage(log_stress + log(spans.calibration), mean)), log_stress


class Damage(NamedTuple):
    by_speed: Floats
    """Per second, for each span and wind speed."""
    undamped: Floats
    max_stress: Floats


def _season_damage(spans: Spans, season: Season, tension: Floats, direct: bool, undamped: bool) -> Damage:
    cycles = time_shares(spans, season, direct)
    cycles *= (season.share * spans.frequency).astype(cycles.dtype)
    damped, log_stress = _cycle_damage(spans, tension, direct)
    bare = damped
    if undamped and spans.dampers:
        first, run = _runs(tension)
        bare = _cycle_damage(replace(spans.take(first), dampers=0), tension[first], direct)[0][run]
    peak = log_stress[np.arange(len(spans)), log_stress.argmax(axis=1)]  # quicker than max over so short an axis
    return Damage(cycles * damped, np.einsum("ij,ij->i", cycles, bare), np.exp(peak))


def damage_rates(spans: Spans, direct: bool = False, undamped: bool = True) -> Damage:
    def add(total: Damage, more: Damage) -> Damage:
        stress = np.maximum(total.max_stress, more.max_stress)
        return Damage(total.by_speed + more.by_speed, total.undamped + more.undamped, stress)

    seasons = zip(spans.seasons, spans.tension_ratios.T, strict=True)
    return reduce(
        add, (_season_damage(spans, each, spans.tension * ratio, direct, undamped) for each, ratio in seasons)
    )


class Lives(NamedTuple):
    years: Floats
    undamped_years: Floats
    max_stress: Floats
    """Before the calibration factor."""
    worst_frequency: Floats
    """That of the bin which does most damage."""


def fatigue_lives(spans: Spans, direct: bool = False, undamped: bool = True) -> Lives:
    """From tables, unless `direct` or the span is outside them. `undamped=False` saves finding that life."""
    results = np.empty((len(Lives._fields), len(spans)))
    for part, block in spans.blocks(DIRECT_SPANS_AT_ONCE if direct else SPANS_AT_ONCE):
        damage = damage_rates(block, direct, undamped)
        years, bare = life_from_damage(np.array([np.einsum("ij->i", damage.by_speed), damage.undamped], float))
        worst = np.where(np.isnan(years), np.nan, spans.frequency[damage.by_speed.argmax(axis=1)])
        results[:, part] = years, bare if spans.dampers else years, damage.max_stress, worst
    if not direct and (faint := results[0] > LONGEST_TABULATED_YEARS).any():
        results[:, faint] = fatigue_lives(spans.take(faint), True, undamped)
    return Lives(*results)
