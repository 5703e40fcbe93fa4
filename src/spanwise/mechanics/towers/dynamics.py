"""Linear dynamics: one degree of freedom, and a truss as a sum of such modes.

A response here is displacement times stiffness, so that it is in the load's own unit and a slow load gives itself.
`frequency` is angular and undamped, and `damping` is a ratio to critical, below 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from spanwise.mechanics.quantities import Floats, Quantity, Ratio, Seconds
from spanwise.mechanics.towers.envelope import force_envelope
from spanwise.mechanics.towers.truss import Truss

DENSE_FREEDOMS = 900
RITZ_BLOCKS = 4
PEAK_PERIODS, PEAK_SAMPLES = 3, 240


def _pole(frequency: Quantity, damping: Ratio) -> Quantity:
    return frequency * (-damping + 1j * np.sqrt(1 - damping**2))


def harmonic_response(forcing: Quantity, frequency: Quantity, damping: Ratio) -> Quantity:
    """Complex amplitude of the steady response to a unit load at the angular frequency `forcing`."""
    ratio = forcing / frequency
    return 1 / (1 - ratio**2 + 2j * damping * ratio)


def free_response(time: Seconds, frequency: Quantity, damping: Ratio, start: Quantity, speed: Quantity = 0) -> Quantity:
    pole = _pole(frequency, damping)
    sine = (speed - pole.real * start) / pole.imag
    return np.exp(pole.real * time) * (start * np.cos(pole.imag * time) + sine * np.sin(pole.imag * time))


def step_response(time: Seconds, frequency: Quantity, damping: Ratio) -> Quantity:
    """To a unit load that comes at time 0 and stays."""
    return 1 - free_response(np.maximum(time, 0), frequency, damping, 1.0)


def pulse_response(time: Seconds, duration: Seconds, frequency: Quantity, damping: Ratio) -> Quantity:
    """To a rectangular unit load from time 0."""
    return step_response(time, frequency, damping) - step_response(time - duration, frequency, damping)


def duhamel(times: Floats, load: Floats, frequency: Quantity, damping: Ratio) -> Floats:
    """Duhamel's integral from rest, exact for a load that is straight between its samples. Shape (times, modes)."""
    pole = np.atleast_1d(_pole(frequency, damping))
    exponent = np.diff(times)[:, None] * pole
    growth = np.expm1(exponent)
    gained = (load[:-1, None] * growth + np.diff(load)[:, None] * (growth / exponent - 1)) / pole
    state = np.zeros((len(times), len(pole)), complex)
    for step in range(len(times) - 1):
        state[step + 1] = state[step] * (1 + growth[step]) + gained[step]
    return np.asarray(state.imag * np.abs(pole) ** 2 / pole.imag)


class Modes(NamedTuple):
    frequencies: Floats
    """Angular, from the lowest."""
    shapes: Floats
    """Of shape (3 × nodes, modes), each with a modal mass of 1."""

    def static_parts(self, load: Floats) -> Floats:
        """Each mode's part of the static displacement under a nodal load, of shape (3 × nodes, modes)."""
        return np.asarray(self.shapes * (load.ravel() @ self.shapes) / self.frequencies**2)


def _flexibility(truss: Truss, root_mass: Floats, vectors: Floats) -> Floats:
    """√M·K⁻¹·√M, whose eigenvalues are 1/ω². Fixed and held directions get 0."""
    return root_mass * truss.free_part(truss.moves(truss.free_part(root_mass * vectors)))


def _modes(flexibilities: Floats, vectors: Floats, root_mass: Floats) -> Modes:
    order = np.argsort(-flexibilities)
    order = order[flexibilities[order] > 1e-13 * flexibilities.max(initial=0)]
    return Modes(flexibilities[order] ** -0.5, vectors[:, order] / root_mass)


def _root_mass(masses: Floats) -> Floats:
    # Only a fixed node can have no mass.
    return np.asarray(np.sqrt(np.repeat(np.where(masses > 0, masses, 1.0), 3))[:, None])


def natural_modes(truss: Truss, masses: Floats, count: int) -> Modes:
    """The lowest modes with lumped masses, or as many as there are."""
    root_mass, size = _root_mass(masses), 3 * len(masses)
    if size <= DENSE_FREEDOMS or count > size // 4:
        flexibilities, vectors = np.linalg.eigh(_flexibility(truss, root_mass, np.eye(size)))
    else:
        operator = LinearOperator((size, size), lambda v: _flexibility(truss, root_mass, v.reshape(-1, 1)), dtype=float)
        flexibilities, vectors = eigsh(operator, count, v0=np.sin(1.0 + np.arange(size) ** 2))
    modes = _modes(flexibilities, vectors, root_mass)
    return Modes(modes.frequencies[:count], modes.shapes[:, :count])


def load_modes(truss: Truss, masses: Floats, loads: Floats) -> Modes:
    """Ritz modes grown from these loads (cases, nodes, 3), after Wilson, Yuan and Dickens (1982).

    A few dozen give the loads' static displacements exactly and the lowest natural modes closely.
    """
    root_mass = _root_mass(masses)
    sways = np.tile(np.eye(3)[:, :2], (len(masses), 1)) * root_mass
    block = np.hstack([loads.reshape(len(loads), -1).T / root_mass, sways])
    basis = images = np.zeros((len(root_mass), 0))
    block = _flexibility(truss, root_mass, block)
    for _ in range(RITZ_BLOCKS):
        block = block / np.maximum(np.linalg.norm(block, axis=0), 1e-300)
        for _ in range(2):  # orthogonal only after a second pass
            block = block - basis @ (basis.T @ block)
            sizes, turns = np.linalg.eigh(block.T @ block)
            block = block @ (turns[:, sizes > 1e-12] / np.sqrt(sizes[sizes > 1e-12]))
        if not block.size:
            break
        basis, block = np.hstack([basis, block]), _flexibility(truss, root_mass, block)
        images = np.hstack([images, block])
    flexibilities, turns = np.linalg.eigh(basis.T @ images)
    return _modes(flexibilities, basis @ turns, root_mass)


def _force_parts(truss: Truss, modes: Modes, load: Floats) -> Floats:
    """Static member forces, of shape (members, 1 + modes): the whole, and then each mode's part of it."""
    return truss.forces(np.hstack([truss.moves(load.reshape(-1, 1)), modes.static_parts(load)]))


def force_extremes(truss: Truss, modes: Modes, load: Floats, times: Floats, factors: Floats, damping: float) -> Floats:
    """Each member's highest and lowest force under a nodal load scaled by `factors`. Higher modes follow statically."""
    lag = duhamel(times, factors, modes.frequencies, damping) - factors[:, None]
    return np.vstack(force_envelope(np.column_stack([factors, lag])[None], _force_parts(truss, modes, load).T))


def force_amplitudes(truss: Truss, modes: Modes, load: Floats, forcing: float, damping: float) -> Floats:
    """Of each member in the steady state under a harmonic nodal load. Higher modes follow statically."""
    lag = harmonic_response(forcing, modes.frequencies, damping) - 1
    return np.asarray(np.abs(_force_parts(truss, modes, load) @ np.r_[1, lag]))


def dynamic_factors(modes: Modes, loads: Floats, damping: float, overshoot: float = 0, duration: float = 0) -> Floats:
    """Peak over static movement along each load, when it comes as a step with a pulse of `overshoot` on top."""
    parts = (loads.reshape(len(loads), -1) @ modes.shapes / modes.frequencies) ** 2
    shares = parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)
    times = np.linspace(0, PEAK_PERIODS * 2 * np.pi / modes.frequencies[0], PEAK_SAMPLES + 1)[:, None]
    if overshoot:
        times = np.vstack([times, duration + times])
    response = step_response(times, modes.frequencies, damping)
    if overshoot:
        response += overshoot * pulse_response(times, duration, modes.frequencies, damping)
    return np.asarray(np.maximum((response @ shares.T).max(axis=0), 1))
