"""Experimental plastic elongation: a core and a shell, strained together, each with its own measured curves.

New wire follows its initial curve. Creep, or a heavy load, leaves it longer for good: it then follows a straight line
at its final modulus, and rejoins the initial curve under a greater load. Heat lengthens the aluminium shell faster
than the steel core, and above the knee point the core carries all the tension.

Curves are fourth-degree polynomials of the strain in percent, less the thermal strain, as makers publish them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from spanwise.errors import SpanwiseError
from spanwise.mechanics.quantities import (
    Celsius,
    Flags,
    Floats,
    Indices,
    Metres,
    Newtons,
    NewtonsPerMetre,
    PerKelvin,
    Quantity,
    Ratio,
)
from spanwise.mechanics.roots import rising_root
from spanwise.mechanics.wires.arrays import choose
from spanwise.mechanics.wires.change_of_state import Allowance, level_state, level_tension
from spanwise.mechanics.wires.elongation import LinearElongation

USUAL_LIMIT_PERCENT = 0.5
"""Stress-strain tests end near this strain, so a polynomial with no stated limit is trusted up to it."""
SEARCHED_PERCENT = np.linspace(-0.25, 3.0, 651)


def _polynomial(coefficients: tuple[Quantity, ...], x: Quantity) -> tuple[Quantity, Quantity]:
    value, slope = coefficients[-1] * x + coefficients[-2], coefficients[-1]
    for coefficient in coefficients[-3::-1]:
        value, slope = value * x + coefficient, slope * x + value
    return value, slope


@dataclass(frozen=True)
class Curve:
    """Load against strain in percent. Beyond `limit` it goes on along its tangent."""

    coefficients: tuple[Newtons, ...]
    unloaded: Quantity
    limit: Quantity

    @classmethod
    def of(cls, coefficients: tuple[Newtons, ...] | list[float] | Floats, limit_load: Newtons = np.nan) -> "Curve":
        """From stress coefficients times area, lowest power first. It must rise from no load to `limit_load`."""
        *terms, limit_load = np.broadcast_arrays(*np.asarray(coefficients, dtype=float), limit_load)
        value, slope = _polynomial(tuple(term[..., None] for term in terms), SEARCHED_PERCENT)
        loaded = ((value > 0) & (slope > 0)).argmax(axis=-1)
        beyond = np.where(
            np.isnan(limit_load)[..., None], SEARCHED_PERCENT > USUAL_LIMIT_PERCENT, value >= limit_load[..., None]
        )
        place = np.arange(len(SEARCHED_PERCENT))
        top = (beyond & (place > loaded[..., None])).argmax(axis=-1)
        falls = ((slope <= 0) & (place >= loaded[..., None]) & (place < top[..., None])).any(axis=-1)

        def strain_at(load: Quantity, index: Indices) -> Floats:
            def excess(x: Floats) -> tuple[Floats, Floats]:
                there, rate = _polynomial(tuple(terms), x)
                return there - load, rate

            low, high = SEARCHED_PERCENT[index - 1] - 1e-9, SEARCHED_PERCENT[index] + 1e-9
            return rising_root(excess, low, high, high)

        unloaded = strain_at(0.0, loaded)
        limit = np.where(np.isnan(limit_load), USUAL_LIMIT_PERCENT, strain_at(limit_load, top))
        absent = ~np.any(terms, axis=0)
        if ((falls | (loaded == 0) | ~(unloaded < limit)) & ~absent).any():
            raise SpanwiseError(
                "The polynomial does not rise all the way from no stress, near no strain, to its limit. Give its "
                "coefficients lowest power first, for strain in percent, and check their signs and the limit."
            )
        return cls(tuple(terms), np.where(absent, 0.0, unloaded), np.where(absent, 0.0, limit))

    def load(self, percent: Quantity) -> tuple[Newtons, Quantity]:
        held = np.minimum(percent, self.limit)
        value, slope = _polynomial(self.coefficients, held)
        return value + slope * (percent - held), slope


@dataclass(frozen=True)
class Component:
    """The core or the shell. Strains are in percent, and stiffnesses in newtons for each percent."""

    initial: Curve
    creep: Curve
    stiffness: Quantity
    compression_stiffness: Quantity
    expansion: PerKelvin
    unloaded: Quantity
    """The strain at which it carries nothing: its permanent stretch."""
    rejoins: Quantity
    """The strain at which the straight line meets the initial curve."""

    @classmethod
    def of(
        cls, initial: Curve, creep: Curve, stiffness: Newtons, expansion: PerKelvin, compression: Newtons = 0.0
    ) -> "Component":
        """New wire. `stiffness` and `compression` are moduli times the area that the stresses refer to."""
        return cls(initial, creep, stiffness / 100, compression / 100, expansion, initial.unloaded, initial.unloaded)

    @classmethod
    def absent(cls) -> "Component":
        """The core of a wire of one material."""
        return cls.of(Curve.of([0.0] * 5), Curve.of([0.0] * 5), 0.0, 0.0)

    def percent(self, strain: Ratio, warming: Quantity) -> Quantity:
        return 100 * (strain - self.expansion * warming)

    def load(self, percent: Quantity) -> tuple[Newtons, Quantity]:
        curved, curve_slope = self.initial.load(percent)
        stretch, on_curve = percent - self.unloaded, percent >= self.rejoins
        slope = np.where(stretch < 0, self.compression_stiffness, self.stiffness)
        return np.where(on_curve, curved, slope * stretch), np.where(on_curve, curve_slope, slope)

    def _stretched(self, where: Flags, percent: Quantity, load: Newtons, rejoins: Quantity) -> "Component":
        unloaded = percent - load / np.where(self.stiffness > 0, self.stiffness, np.inf)
        return replace(
            self, unloaded=np.where(where, unloaded, self.unloaded), rejoins=np.where(where, rejoins, self.rejoins)
        )

    def after_load(self, percent: Quantity) -> "Component":
        return self._stretched(percent > self.rejoins, percent, self.load(percent)[0], percent)

    def after_creep(self, percent: Quantity) -> "Component":
        load = self.creep.load(percent)[0]
        crept = (percent > self.creep.unloaded) & (load < self.load(percent)[0])

        def line_over_curve(x: Floats) -> tuple[Floats, Floats]:
            curved, slope = self.initial.load(x)
            return load + self.stiffness * (x - percent) - curved, self.stiffness - slope

        # A line that never meets the curve stays the law at every greater strain.
        rejoins = rising_root(line_over_curve, percent, percent + 5, np.where(crept, percent + 0.3, np.nan), 1e-10)
        return self._stretched(crept, percent, load, np.nan_to_num(rejoins, nan=np.inf))

    def creeping(self) -> "Component":
        return replace(self, initial=self.creep, unloaded=self.creep.unloaded, rejoins=self.creep.unloaded)


@dataclass(frozen=True)
class PlasticElongation:
    """Strain is measured from new wire at the temperature of the tests."""

    core: Component
    shell: Component
    reference_temperature: Celsius

    def _percents(self, strain: Ratio, temperature: Celsius) -> tuple[Quantity, Quantity]:
        warming = temperature - self.reference_temperature
        return self.core.percent(strain, warming), self.shell.percent(strain, warming)

    def component_loads(self, strain: Ratio, temperature: Celsius) -> tuple[Newtons, Newtons]:
        """Of the core and of the shell."""
        core, shell = self._percents(strain, temperature)
        return self.core.load(core)[0], self.shell.load(shell)[0]

    def load(self, strain: Ratio, temperature: Celsius) -> tuple[Newtons, Newtons]:
        core, shell = self._percents(strain, temperature)
        (core_load, core_slope), (shell_load, shell_slope) = self.core.load(core), self.shell.load(shell)
        return core_load + shell_load, 100 * (core_slope + shell_slope)

    def strain(self, tension: Newtons, temperature: Celsius) -> tuple[Ratio, Quantity]:
        def excess(strain: Floats) -> tuple[Floats, Floats]:
            load, stiffness = self.load(strain, temperature)
            return load - tension, stiffness

        strain = rising_root(excess, -0.02, 0.5, self.rough.strain(tension, temperature)[0], tolerance=1e-10)
        return strain, 1 / self.load(strain, temperature)[1]

    @property
    def rough(self) -> LinearElongation:
        core, shell = self.core, self.shell
        stiffness = core.stiffness + shell.stiffness
        expansion = (core.stiffness * core.expansion + shell.stiffness * shell.expansion) / stiffness
        stretch = (core.stiffness * core.unloaded + shell.stiffness * shell.unloaded) / (100 * stiffness)
        return LinearElongation(100 * stiffness, expansion, stretch / expansion - self.reference_temperature)

    def creeping(self) -> "PlasticElongation":
        """The law of a load that has stayed on for years. It gives the tension that `after_creep` needs."""
        return replace(self, core=self.core.creeping(), shell=self.shell.creeping())

    def after_creep(self, average_tension: Newtons, temperature: Celsius) -> "PlasticElongation":
        core, shell = self._percents(self.creeping().strain(average_tension, temperature)[0], temperature)
        return replace(self, core=self.core.after_creep(core), shell=self.shell.after_creep(shell))

    def after_load(self, average_tension: Newtons, temperature: Celsius) -> "PlasticElongation":
        core, shell = self._percents(self.strain(average_tension, temperature)[0], temperature)
        return replace(self, core=self.core.after_load(core), shell=self.shell.after_load(shell))

    def final(
        self, everyday: tuple[Newtons, Celsius], heaviest: tuple[Newtons, Celsius]
    ) -> tuple["PlasticElongation", Flags]:
        """After creep or after load, whichever sags more every day; and where that is the load.

        `everyday` is the average tension under the `creeping` law and its temperature, `heaviest` under this one.
        """
        crept, loaded = self.after_creep(*everyday), self.after_load(*heaviest)
        by_load = loaded.strain(*everyday)[0] > crept.strain(*everyday)[0]
        return choose(by_load, loaded, crept), by_load


def length_before_stretch(length_for_tension: Callable[[Metres], Metres], start: Metres) -> Metres:
    """The unstressed length of a wire whose tension is known only after its stretch, which depends on that length.

    `length_for_tension` stretches a wire of the given length, and returns the length that the known tension then needs.
    """

    def misfit(length: Floats) -> tuple[Floats, Floats]:
        step = 1e-7 * length
        here, beyond = (trial - length_for_tension(trial) for trial in (length, length + step))
        return here, (beyond - here) / step

    return rising_root(misfit, 0.97 * start, 1.01 * start, start, tolerance=1e-6)


@dataclass(frozen=True)
class _AtTheKnee:
    """The wire at whatever temperature just unloads its shell."""

    law: PlasticElongation

    def warming(self, strain: Ratio) -> Quantity:
        return (strain - self.law.shell.unloaded / 100) / self.law.shell.expansion

    def load(self, strain: Ratio, temperature: Celsius) -> tuple[Newtons, Newtons]:
        core = self.law.core
        load, slope = core.load(core.percent(strain, self.warming(strain)))
        return load, 100 * slope * (1 - core.expansion / self.law.shell.expansion)

    @property
    def rough(self) -> LinearElongation:
        return LinearElongation(self.law.rough.stiffness / 5, 0.0)


def knee_point(
    span: Metres, length: Metres, unit_load: NewtonsPerMetre, law: PlasticElongation, allowance: Allowance | None = None
) -> tuple[Celsius, Newtons]:
    """Temperature and horizontal tension at which a level span's shell goes slack; NaN for a wire with no knee."""
    knee = _AtTheKnee(law)
    has_knee = (law.core.stiffness > 0) & (law.core.expansion < law.shell.expansion)
    tension = level_tension(span, np.where(has_knee, length, np.nan), unit_load, 0.0, knee, allowance)
    return law.reference_temperature + knee.warming(
        level_state(span, length, unit_load, tension, allowance)[0]
    ), tension
