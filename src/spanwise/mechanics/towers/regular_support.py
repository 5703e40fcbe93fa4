"""The statically determinate support of Astakhov, Kirsanov and Vorobyev, and their closed forms for its deflections.

From "Formulas for calculating deformations of power line supports". The base is `base` square and the shaft half of
that. There are n panels of height h, one of h/4 that carries two consoles, and an apex h higher. Every rod has the same
EF. Deflections are for unit forces and unit EF.
"""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Flags, Floats, Indices, Metres, Quantity
from spanwise.mechanics.towers.model import Names

MOST_PANELS = 200


class RegularSupport(NamedTuple):
    nodes: Floats
    fixed: Flags
    ends: Indices
    groups: Names
    apex: int
    leeward_tips: Indices
    point_load: Floats
    """A unit force along y at the apex."""
    wind_load: Floats
    """The same there and at each node of the windward face above the ground: 2n + 3 forces."""


class Deflections(NamedTuple):
    apex_point_load: Quantity
    apex_wind: Quantity
    console_wind: Quantity
    """Downwards, at the leeward tips."""


def panel_height(panels: Quantity, height: Metres) -> Metres:
    return height / (panels + 1.25)


def regular_support(panels: int, base: Metres, h: Metres) -> RegularSupport:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=float)
    levels = h * np.r_[np.arange(panels + 1), panels + 0.25]
    nodes = [(*(base * (corner / 2 + 0.25 if z else corner)), z) for z in levels for corner in corners]
    under, top, apex = 4 * panels, 4 * panels + 4, len(nodes)
    nodes.append((base / 2, base / 2, levels[-1] + h))
    rods = []
    for corner, beside in ((0, 1), (1, 2), (2, 3), (3, 0)):
        for low in range(0, top, 4):
            rods.append((low + corner, low + 4 + corner, "leg"))
            rods += [(low + corner, low + 4 + beside, "diagonal"), (low + beside, low + 4 + corner, "diagonal")]
        rods += [(top + corner, top + beside, "horizontal"), (top + corner, apex, "peak")]
    for first, second, y in ((0, 1, 0.0), (3, 2, base)):
        tip = len(nodes)
        nodes += [(nodes[under + corner][0], y, levels[-2]) for corner in (first, second)]
        rods += [(tip, level + first, "console") for level in (under, top)]
        rods += [(tip + 1, level + second, "console") for level in (under, top)]
        rods += [(tip, tip + 1, "console"), (tip, under + second, "console")]

    fixed = np.zeros((len(nodes), 3), bool)
    fixed[0], fixed[1, 1:], fixed[2:4, 2] = True, True, True
    point, wind = np.zeros((2, len(nodes), 3))
    point[apex, 1] = wind[apex, 1] = wind[4:apex:4, 1] = wind[5:apex:4, 1] = 1
    ends, groups = np.array([rod[:2] for rod in rods]), np.array([rod[2] for rod in rods])
    return RegularSupport(np.array(nodes), fixed, ends, groups, apex, np.array([apex + 3, apex + 4]), point, wind)


def closed_form_deflections(panels: Quantity, base: Metres, h: Metres) -> Deflections:
    n, a = np.asarray(panels, dtype=float), base
    s = 1 - 2 * (n % 2)
    g, f = np.sqrt(10 * a**2 + 16 * h**2), np.sqrt(2 * a**2 + 16 * h**2)
    q, e = np.sqrt(4 * a**2 + h**2), np.sqrt(a**2 + 4 * h**2)

    def total(*coefficients: Quantity) -> Quantity:
        return sum(c * length**3 for c, length in zip(coefficients, (a, g, f, h, q, e), strict=True))

    common = 16 * n**2 + 24 * n + 29
    point = total(
        (16 * n**2 + 8 * (3 - 2 * s) * n - 12 * s + 29) / 64,
        (16 * n**2 + 8 * n + 49) / 2048,
        common / 256,
        (4096 * n**3 - 720 * n**2 - 8 * (426 * s + 359) * n - 2556 * s - 6057) / 768,
        common / 256,
        (n - 1) * common / 32,
    )
    wind = total(
        (16 * n**3 + 4 * (15 - 2 * s) * n**2 + 8 * (9 - 4 * s) * n + 63) / 64,
        (16 * n**3 + 36 * n**2 + 84 * n + 139) / 2048,
        (16 * n**3 + 60 * n**2 + 48 * n + 31) / 256,
        (1280 * n**4 + 2576 * n**3 - 4 * (142 * s + 657) * n**2 - 8 * (314 * s + 231) * n - 500 * s - 2809) / 256,
        (16 * n**3 + 60 * n**2 + 72 * n - 8 * s + 71) / 256,
        (16 * n**4 + 44 * n**3 + 16 * n**2 - 5 * n + 4 * s - 67) / 32,
    )
    console = total(
        (8 * n**2 + 4 * (9 - 8 * s) * n - 57 * s + 15) / 64,
        (2 * n + 7) * (2 * n + 1) / 1024,
        (2 * n + 7) * (2 * n + 1) / 128,
        (512 * n**3 + 2 * (963 - 87 * s) * n**2 - 26 * (27 * s + 70) * n - 522 * s - 1983) / 192,
        (8 * n**2 + 4 * (9 - 4 * s) * n - 31 * s + 39) / 256,
        (16 * n**3 + 56 * n**2 - 26 * n + 3 * s - 43) / 64,
    )
    return Deflections(point / a**2, wind / a**2, console / (a * h))


def stiffest_panel_count(height: float, base: float) -> int:
    """The count that moves the apex least under the same total wind. Odd and even differ, so every count is tried."""
    panels = np.arange(1, MOST_PANELS + 1)
    sway = closed_form_deflections(panels, base, panel_height(panels, height)).apex_wind / (2 * panels + 3)
    return int(panels[sway.argmin()])
