"""A broken wire, or ice on a few spans, at every support of every section.

Each is a small change to a calm multi-span state. The chords then hardly turn, so a span has one unknown, its tension
along the chord. The change also dies away along the line, so only a window of spans is solved in full, with the rest
of the section, up to its strain structure, as an exact linear spring. A window is widened where the change has not
died away at its edge, and the cost stays in proportion to the number of supports.

Arrays are laid out as in `multi_span`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from spanwise.mechanics.quantities import Flags, Floats, Indices, Metres
from spanwise.mechanics.wires.arrays import BLOCK, choose, following, previous, runs, take
from spanwise.mechanics.wires.elongation import Elongation
from spanwise.mechanics.wires.multi_span import SectionState, SpanLoads, StrungSections
from spanwise.mechanics.wires.settling import PINNED, SLACK_STRING_N, settle, solve_bands

ICED_SPANS = 3
MARGINS = (2, 6, 20, 100)
"""Spans solved in full on each side of the ice, in each round; twice as many past a break."""
DIED_AWAY = 0.1
"""A change of tension that the linear spring follows closely enough."""


class _Spans(NamedTuple):
    arc: Floats
    cross_load: Floats
    """Half the span's load, square to its chord."""
    give: Floats
    """Elastic, in m/N."""
    shear_integral: Floats
    first_weight: Floats
    second_weight: Floats

    def chord(self, tension: Floats) -> tuple[Floats, Floats]:
        """The chord's length, less a constant, and its rate of change with tension."""
        slope = self.cross_load / tension
        square, taken_up = slope**2, self.shear_integral / tension**2
        hanging = self.arc * np.arcsinh(slope) / slope
        straightening = (hanging - self.arc / np.sqrt(1 + square) + taken_up) / tension
        return hanging + self.give * tension * (1 + square / 6) - taken_up / 2, straightening + self.give


class _Clamps(NamedTuple):
    """Each between the span behind and the span ahead. Sines are those of the chords' slopes."""

    string_length: Floats
    flexibility: Floats
    sine_behind: Floats
    sine_ahead: Floats
    alignment: Floats
    """Cosine of the angle between the two chords."""


class _Movement(NamedTuple):
    """Of each clamp along the two chords, with its rates of change with their tensions."""

    behind: Floats
    ahead: Floats
    behind_rate: Floats
    ahead_rate: Floats
    coupling: Floats
    net_force: Floats


def _movement(clamps: _Clamps, weight: Floats, behind: Floats, ahead: Floats) -> _Movement:
    length, flexibility, sine_behind, sine_ahead, alignment = clamps
    along_behind = ahead * alignment - behind - weight * sine_behind
    along_ahead = ahead - behind * alignment - weight * sine_ahead
    upwards = ahead * sine_ahead - behind * sine_behind - weight
    square = ahead * along_ahead - behind * along_behind - weight * upwards + SLACK_STRING_N**2
    size = np.sqrt(square)
    lean = length / size
    give, turn_behind, turn_ahead = lean + flexibility, lean * along_behind / square, lean * along_ahead / square
    figures = [
        give * along_behind,
        give * along_ahead,
        give - turn_behind * along_behind,
        give - turn_ahead * along_ahead,
        give * alignment - turn_behind * along_ahead,
    ]
    if flexibility.any():  # a support does not give vertically
        parts = upwards * sine_behind, upwards * sine_ahead, sine_behind**2, sine_ahead**2, sine_behind * sine_ahead
        figures = [figure - flexibility * part for figure, part in zip(figures, parts, strict=True)]
    return _Movement(figures[0], figures[1], figures[2], figures[3], figures[4], size)


@dataclass(frozen=True)
class _Windows:
    """Runs of spans. The clamps at a run's two ends are held, and their give is in `spring`."""

    last: Flags
    spans: _Spans
    clamps: _Clamps
    weight: Floats
    rest: Floats
    spring: Floats
    standing: Floats
    """1, or 0 for a broken span."""

    def newton_step(self, forces: Floats) -> tuple[Floats, Floats]:
        pull = forces * self.standing
        behind = np.where(previous(self.last), 0.0, previous(pull))
        moved, (chord, rate) = _movement(self.clamps, self.weight, behind, pull), self.spans.chord(forces)
        next_moves, next_rate, coupling = (
            np.where(self.last, 0.0, following(values)) for values in (moved.behind, moved.behind_rate, moved.coupling)
        )
        misfit = self.rest + next_moves - moved.ahead - chord - self.spring * forces
        bands = np.column_stack([rate + self.spring + moved.ahead_rate + next_rate, -coupling * self.standing])
        step = solve_bands(bands, misfit * self.standing)
        before = np.where(previous(self.last), 0.0, previous(step))
        on_string = np.abs(step**2 + before**2 - 2 * step * before * self.clamps.alignment)
        on_string = np.sqrt(on_string) * (self.clamps.string_length > 0) / moved.net_force
        return step, np.maximum(np.abs(step) / forces, on_string)


@dataclass(frozen=True)
class _Rest:
    """Sections at rest before the disturbance. One that has no solution is given a harmless state."""

    last: Flags
    spans: _Spans
    clamps: _Clamps
    clamp_weight: Floats
    tension: Floats
    """Along the chord."""

    def reversed(self) -> "_Rest":
        spans, tension, last = take((self.spans, self.tension, self.last), np.arange(len(self.last))[::-1] - 1)
        clamps = take(self.clamps, slice(None, None, -1))
        return _Rest(
            last,
            spans._replace(first_weight=spans.second_weight, second_weight=spans.first_weight),
            clamps._replace(sine_behind=-clamps.sine_ahead, sine_ahead=-clamps.sine_behind),
            self.clamp_weight[::-1],
            tension,
        )

    @cached_property
    def bounds(self) -> tuple[Indices, Indices]:
        """The first and the last span of each support's section."""
        ends = np.flatnonzero(self.last)
        sizes = np.diff(ends, prepend=-1)
        return np.repeat(ends - sizes + 1, sizes), np.repeat(ends - 1, sizes)

    @cached_property
    def movement(self) -> _Movement:
        first, second, pull = (
            np.where(self.last, 0.0, values)
            for values in (self.spans.first_weight, self.spans.second_weight, self.tension)
        )
        return _movement(self.clamps, self.clamp_weight + first + previous(second), previous(pull), pull)

    @cached_property
    def chord(self) -> tuple[Floats, Floats]:
        return self.spans.chord(self.tension)

    @cached_property
    def springs(self) -> tuple[Floats, Floats]:
        """How far each span's first and second clamp give, with all the section beyond them, in m/N."""
        moved, there = self.movement, ~self.last
        first, second = moved.ahead_rate, following(moved.behind_rate)
        diagonal = np.where(there, self.chord[1] + first + second, PINNED)
        coupling = np.where(there[:-1] & there[1:], moved.coupling[1:], 0.0)
        from_start, from_end = lapack.dpttrf(diagonal, coupling)[0], lapack.dpttrf(diagonal[::-1], coupling[::-1])[0]
        return first - (diagonal - from_start), second - (diagonal - from_end[::-1])

    def windows(self, low: Indices, high: Indices) -> tuple[_Windows, Indices, Indices]:
        """The spans from each `low` to its `high`, as they are at rest; and each element's window and span."""
        window, place = runs(high - low + 1)
        span, first = low[window] + place, place == 0
        last, moved = following(first), self.movement
        spans, clamps = take((self.spans, self.clamps), span)
        spring = first * self.springs[0][span] + last * self.springs[1][span]
        rest = self.chord[0][span] + spring * self.tension[span]
        rest += ~first * moved.ahead[span] - ~last * moved.behind[span + 1]
        held = clamps._replace(string_length=clamps.string_length * ~first, flexibility=clamps.flexibility * ~first)
        return _Windows(last, spans, held, self.clamp_weight[span], rest, spring, np.ones(len(span))), window, span

    def solve(self, windows: _Windows, span: Indices) -> Floats:
        spans, standing = windows.spans, windows.standing
        weight = windows.weight + spans.first_weight * standing + previous(spans.second_weight * standing)
        # The Jacobian is exact, so the last step squares this tolerance.
        return settle(replace(windows, weight=weight), self.tension[span], tolerance=1e-2)

    def spreads(self, tension: Floats, span: Indices, bound: Indices) -> Flags:
        """Whether the change is still large in these edge spans, short of their sections' ends."""
        return np.asarray((np.abs(tension / self.tension[span] - 1) > DIED_AWAY) & (span != bound[span]))


def _spans(strung: StrungSections, loads: SpanLoads, give: Floats) -> _Spans:
    line = strung.line
    arc, secant = strung.length + strung.rigid_length, np.hypot(1, line.rise / line.span)
    half = loads.vertical * arc / 2
    return _Spans(
        arc, half / secant, give, loads.shear_integral * secant**2, *(half + end for end in loads.end_weights)
    )


def _at_rest(
    strung: StrungSections, state: SectionState, elongation: Elongation, change: Floats | float
) -> tuple[_Rest, Floats]:
    """Also each span's horizontal tension over that along its chord; NaN where the state has none.

    The stress-strain law is taken as straight, with its slope half-way to a tension of `change` times the present one.
    """
    line, solved = strung.line, np.isfinite(state.tension)
    chord = np.hypot(line.span, line.rise)
    cosine, sine = line.span / chord, line.rise / chord
    compliance = elongation.strain(state.average_tension * (1 + change) / 2, state.loads.temperature)[1]
    spans = _spans(strung, state.loads, strung.length * compliance)
    spans = _Spans(*(np.where(solved, values, 1.0) for values in spans))
    alignment = cosine * previous(cosine) * np.cos(line.bearing - previous(line.bearing)) + sine * previous(sine)
    clamps = _Clamps(line.string_length, line.flexibility, previous(sine), sine, alignment)
    rest = _Rest(line.last, spans, clamps, line.clamp_weight, np.where(solved, state.tension / cosine, 10.0))
    return rest, np.where(solved, cosine, np.nan)


def _in_widening_windows(places: Indices, attempt: Callable[[Indices, int], Flags]) -> None:
    for margin in MARGINS:
        size = 2 * BLOCK // (2 * margin + ICED_SPANS)
        blocks = [places[at : at + size] for at in range(0, len(places), size)]
        places = np.concatenate([places[:0], *(block[attempt(block, margin)] for block in blocks)])


def _residuals_ahead(rest: _Rest, string_length: Floats) -> Floats:
    residual = rest.tension.copy()
    freed = string_length - rest.clamps.string_length

    def attempt(support: Indices, margin: int) -> Flags:
        high = np.minimum(support + 2 * margin, rest.bounds[1][support])
        windows, _, span = rest.windows(support - 1, high)
        ends = np.flatnonzero(windows.last)
        beside = np.flatnonzero(previous(windows.last)) + 1
        windows.standing[beside - 1] = 0.0
        windows.clamps.string_length[beside] = string_length[support]
        windows.rest[beside] -= freed[support] * rest.clamps.sine_ahead[support]
        tension = rest.solve(windows, span)
        residual[support] = tension[beside]
        return rest.spreads(tension[ends], high, rest.bounds[1])

    _in_widening_windows(np.flatnonzero(~rest.last & (string_length + rest.clamps.flexibility > 0)), attempt)
    return residual


def broken_wire(
    strung: StrungSections, state: SectionState, elongation: Elongation, string_length: Metres | None = None
) -> tuple[Floats, Floats]:
    """Horizontal tension left in each span when the wire breaks just behind its first clamp, and just past its second.

    `state` is the calm state before the break. `string_length` also frees the strings at open ends of the line.
    """
    rest, cosine = _at_rest(strung, state, elongation, 0.7)
    lengths = strung.line.string_length if string_length is None else string_length
    backwards = _residuals_ahead(rest.reversed(), lengths[::-1])
    return _residuals_ahead(rest, lengths) * cosine, following(backwards[::-1]) * cosine


class UnbalancedIce(NamedTuple):
    """Horizontal tensions with the heavier ice on three spans in a row, or as many as the section has there."""

    iced_ahead: tuple[Floats, Floats]
    """Behind and ahead of each support, with the three spans ahead of it iced. NaN beyond the section's ends."""
    iced_behind: tuple[Floats, Floats]
    middle: Floats
    """In each span when it is the middle one of the three."""
    middle_span: Floats
    """Its length between the clamps then."""


def unbalanced_ice(
    strung: StrungSections, state: SectionState, elongation: Elongation, heavy: SpanLoads
) -> UnbalancedIce:
    """`state` is the calm state with the lighter ice on every span, at the temperature of `heavy`."""
    rest, cosine = _at_rest(strung, state, elongation, (heavy.vertical / state.loads.vertical) ** 0.4)
    iced = choose(np.isfinite(cosine), _spans(strung, heavy, rest.spans.give), rest.spans)
    before, first, middle, last, after = (rest.tension.copy() for _ in range(5))
    # The three spans are named by the first of them, which may lie up to two places before the section.
    uneven = np.flatnonzero(~rest.last & (iced.cross_load != rest.spans.cross_load))
    opening = uneven[uneven == rest.bounds[0][uneven]]
    owner = np.r_[uneven, opening, opening]
    starts = np.r_[uneven, opening - 1, opening - 2]

    def attempt(chosen: Indices, margin: int) -> Flags:
        start, (lowest, highest) = starts[chosen], take(rest.bounds, owner[chosen])
        low, high = np.maximum(start - margin, lowest), np.minimum(start + ICED_SPANS - 1 + margin, highest)
        windows, window, span = rest.windows(low, high)
        place = span - start[window]
        spans = choose((place >= 0) & (place < ICED_SPANS), take(iced, span), windows.spans)
        tension = rest.solve(replace(windows, spans=spans), span)
        for offset, into in enumerate((before, first, middle, last, after), -1):
            there = np.flatnonzero(place == offset)
            into[span[there]] = tension[there]
        ends = np.flatnonzero(windows.last)
        backwards = rest.spreads(tension[ends - (high - low)], low, rest.bounds[0])
        return backwards | rest.spreads(tension[ends], high, rest.bounds[1])

    _in_widening_windows(np.arange(len(starts)), attempt)
    stretch = (iced.chord(middle)[0] - rest.chord[0]) / cosine
    return UnbalancedIce(
        (previous(before * cosine), first * cosine),
        (previous(last * cosine), after * cosine),
        middle * cosine,
        state.span + stretch,
    )
