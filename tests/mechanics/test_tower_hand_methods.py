"""The stiffness method against closed forms and the section method."""

import numpy as np
import pytest

from spanwise.mechanics.towers import regular_support as regular
from spanwise.mechanics.towers import section_method as section
from spanwise.mechanics.towers.truss import Truss


def by_stiffness(panels, base, h):
    support = regular.regular_support(panels, base, h)
    assert len(support.ends) == 12 * panels + 32
    truss = Truss(support.nodes, support.ends, np.ones(len(support.ends)), support.fixed)
    point, wind = truss.solve(np.array([support.point_load, support.wind_load])).displacements
    return point[support.apex, 1], wind[support.apex, 1], -wind[support.leeward_tips, 2].mean()


@pytest.mark.parametrize("panels", range(1, 13))
def test_the_closed_forms_of_astakhov_kirsanov_and_vorobyev(panels, random):
    for base, h in [(3, 1.7), *random.uniform(1, 5, (3, 2))]:
        expected = tuple(regular.closed_form_deflections(panels, base, h))
        assert by_stiffness(panels, base, h) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("panels", "expected"),
    [
        (1, (33.819868, 94.346218, 66.073909)),
        (4, (692.773186, 4205.883641, 945.275371)),
        (9, (6780.85246, 74108.8414, 8065.16189)),
    ],
)
def test_the_regular_supports_tabulated_deflections(panels, expected):
    """The paper's formulas (3) to (5) for a = 3, h = 1.7 and P = EF = 1."""
    assert by_stiffness(panels, 3, 1.7) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("height", "base"), [(20, 2), (20, 4), (35, 3)])
def test_the_stiffest_panel_count_is_the_stiffness_methods(height, base):
    sways = [by_stiffness(n, base, height / (n + 1.25))[1] / (2 * n + 3) for n in range(1, 41)]
    assert regular.stiffest_panel_count(height, base) == 1 + np.argmin(sways)


CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
SIDES = ((0, 1), (1, 2), (2, 3), (3, 0))
LEVELS = np.array([0, 5, 9.2, 12.8, 16, 18.6])


def body(widths, crossed=True):
    """Nodes and members of a square body with a horizontal at each level and crossed plan bracing at the top."""
    nodes = np.array([(*(corner * width), z) for z, width in zip(LEVELS, widths, strict=True) for corner in CORNERS])
    top, ends = len(nodes) - 4, []
    for low in range(0, top, 4):
        for a, b in SIDES:
            ends += [(low + a, low + 4 + a), (low + 4 + a, low + 4 + b), (low + a, low + 4 + b)]
            ends += [(low + b, low + 4 + a)] * crossed
    return nodes, np.array([*ends, (top, top + 2), (top + 1, top + 3)])


def forces_under(nodes, ends, at_top, leg_area=12.0, horizontal_area=1.0):
    """Diagonals have an area of 1. A leg of L150x150x14 is twelve times a diagonal of L45x45x4."""
    loads = np.zeros((1, *nodes.shape))
    loads[0, -len(at_top) :] = at_top
    feet = np.zeros(nodes.shape, bool)
    feet[:4] = True
    is_leg = np.abs(ends[:, 1] - ends[:, 0]) == 4
    areas = np.select([is_leg, np.ptp(nodes[ends, 2], axis=1) == 0], [leg_area, horizontal_area], 1.0)
    return loads, Truss(nodes, ends, areas, feet).solve(loads).forces[0]


TAPERED = 5 - 0.18 * LEVELS
TOP_LOADS = {
    "horizontal": [(1, 0, 0)] * 4,
    "torsion": [(-y, x, 0) for x, y in CORNERS],
    "vertical off the axis": [(0, 0, x) for x, _ in CORNERS],
}


@pytest.mark.parametrize("name", ["horizontal", "torsion"])
def test_diagonals_by_the_section_method(name):
    nodes, ends = body(TAPERED)
    loads, forces = forces_under(nodes, ends, TOP_LOADS[name])
    panels = section.body_panels(nodes, ends)
    assert len(panels) == 5
    for panel in panels:
        in_face = forces[panel.diagonals[:2]]  # the face at −y
        assert abs(in_face[0] - in_face[1]) / 2 == pytest.approx(section.panel_forces(panel, nodes, loads)[1][0])
        assert in_face.sum() == pytest.approx(0, abs=1e-9)


def test_diagonals_under_vertical_loads_off_the_axis():
    nodes, ends = body(TAPERED)
    loads, forces = forces_under(nodes, ends, TOP_LOADS["vertical off the axis"])
    for panel in section.body_panels(nodes, ends):
        assert abs(forces[panel.diagonals[0]]) == pytest.approx(section.panel_forces(panel, nodes, loads)[1][0])


def test_single_bracing_carries_twice_as_much():
    panels = section.body_panels(*body(TAPERED))
    _, forces = forces_under(*body(TAPERED, crossed=False), TOP_LOADS["horizontal"])
    expected = [section.diagonal_force(4 * TAPERED[-1], panel, crossed=False) for panel in panels]
    assert forces[2:-2:12] == pytest.approx(expected)


@pytest.mark.parametrize(("leg_area", "excess"), [(1e7, 1e-6), (15, 0.03), (4, 0.1)])
def test_the_section_method_overstates_legs_by_what_the_diagonals_beside_them_carry(leg_area, excess):
    nodes, ends = body(TAPERED)
    loads, forces = forces_under(nodes, ends, TOP_LOADS["horizontal"], leg_area)
    for panel in section.body_panels(nodes, ends):
        assert 1 < section.panel_forces(panel, nodes, loads)[0][0] / np.abs(forces[panel.legs]).max() < 1 + excess


def test_plan_bracing_under_a_cross_arm():
    reach, width = 5.0, 2.0
    couple = (reach - width / 2) / width
    _, forces = forces_under(*body(np.full(6, width)), [(0, 0, 0), (couple, 0.5, 0), (-couple, 0.5, 0), (0, 0, 0)])
    assert np.abs(forces[-2:]) == pytest.approx(section.plan_bracing_force(1, reach, width, width), rel=0.01)


def test_the_waist_formula_needs_diagonals_that_take_none_of_the_legs_load():
    nodes, ends = body(np.array([5, 3.5, 2.24, 2.24, 2.24, 2.24]))
    strut, by_hand = ends.tolist().index([9, 10]), section.waist_force(1, 0.3, 0)
    weight = [(0, 0, -1)] * 4
    assert -forces_under(nodes, ends, weight, 1e7, 1e7)[1][strut] == pytest.approx(by_hand, rel=1e-4)
    assert -forces_under(nodes, ends, weight)[1][strut] < 0.8 * by_hand
