import numpy as np
import pytest
from scipy.linalg import eigh

from spanwise.mechanics.vibration import frequencies

CABLE = 13.385, 15_860, 0.81267, 11.07


def test_the_cable_of_wahrhaftig():
    """Wahrhaftig et al. (2023), COB-2023-0454: 5.218864 Hz by Rayleigh's method and 5.218502 Hz by 50 elements."""
    assert frequencies.rayleigh_frequency(*CABLE) == pytest.approx(5.218864, rel=1e-4)
    assert frequencies.finite_element_frequencies(*CABLE)[0] == pytest.approx(5.218502, rel=1e-4)
    assert frequencies.beam_frequency(*CABLE) == pytest.approx(5.218502, rel=1e-4)


@pytest.mark.parametrize("tension", [10, 1e3, 1e5])
def test_elements_agree_with_the_taut_beam_and_rayleigh_is_just_above(tension):
    beam = 8, tension, 1.6, 1500
    exact = frequencies.beam_frequency(*beam, np.arange(1, 6))
    assert frequencies.finite_element_frequencies(*beam) == pytest.approx(exact, rel=2e-5)
    assert 1 < frequencies.rayleigh_frequency(*beam) / exact[0] < 1.001
    assert frequencies.wavelength(exact, *beam[1:]) == pytest.approx(16 / np.arange(1, 6))


def test_irvines_limits():
    """No sag, the crossover at λ = 2π, and a wire that does not stretch."""
    ratios = frequencies.symmetric_mode_ratio(np.array([1e-9, 4 * np.pi**2, 1e9]))
    assert ratios == pytest.approx([1, 2, 2.8606], rel=1e-4)
    assert (np.diff(frequencies.symmetric_mode_ratio(np.geomspace(1e-6, 1e6, 2000))) > 0).all()


@pytest.mark.parametrize(("span", "rise"), [(120, 0), (300, 0), (300, 60), (600, 0)])
def test_in_plane_modes_against_a_chain_of_springs(span, rise):
    tension, mass, stiffness, links = 28e3, 1.628, 3.5e7, 80
    x = np.linspace(0, span, links + 1)
    z = rise * x / span - 9.80665 * mass * np.hypot(1, rise / span) * x * (span - x) / (2 * tension)
    vectors = np.diff(np.column_stack([x, z]), axis=0)
    lengths, springs = np.hypot(*vectors.T), np.zeros((2 * links + 2, 2 * links + 2))
    for index, (vector, length) in enumerate(zip(vectors, lengths, strict=True)):
        along = np.outer(vector, vector) / length**2
        link = stiffness / length * along + tension / vector[0] * (np.eye(2) - along)
        springs[2 * index : 2 * index + 4, 2 * index : 2 * index + 4] += np.kron([[1, -1], [-1, 1]], link)
    masses = np.diag(np.repeat(mass * (lengths[1:] + lengths[:-1]) / 2, 2))
    modes = np.sqrt(eigh(springs[2:-2, 2:-2], masses, eigvals_only=True)[:2]) / (2 * np.pi)
    symmetric, lowest = frequencies.in_plane_frequencies(span, rise, tension, mass, stiffness)
    assert lowest == pytest.approx(modes[0], rel=0.01)
    assert symmetric == pytest.approx(modes[int(symmetric > lowest)], rel=0.01)
