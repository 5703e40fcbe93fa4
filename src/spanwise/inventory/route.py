"""The route's geometry: positions, spans, line angles, ground levels and holes."""

import numpy as np
import pandas as pd
from pyproj import CRS, Geod, Transformer, network
from pyproj.exceptions import CRSError

from spanwise.errors import InputError
from spanwise.inventory.advice import quoted
from spanwise.inventory.inputs import Inputs, Origin

SHORTEST_SPAN_M = 1.0
WGS84 = Geod(ellps="WGS84")


def wrap_degrees(angle: np.ndarray) -> np.ndarray:
    return np.asarray((angle + 180) % 360 - 180)


def locate(inputs: Inputs) -> None:
    """Give a longitude and latitude to the structures that have `x_m` and `y_m`."""
    for first, second in (("longitude_deg", "latitude_deg"), ("x_m", "y_m")):
        for blank, given in ((first, second), (second, first)):
            inputs.reject(
                inputs.missing(blank) & ~inputs.missing(given), blank, f"is blank, but {given} is not. Give both."
            )
    projected = ~inputs.missing("x_m") & inputs.missing("longitude_deg")
    if not projected.any():
        return
    name = inputs.study.content.inventory.crs
    try:
        crs = CRS.from_user_input(name or "")
    except CRSError:
        crs = None
    if crs is None or not crs.is_projected:
        fault = f"{quoted(name)} is not a projected coordinate system" if name else "is missing"
        mend = 'x_m and y_m need one: give its code, such as "EPSG:25831".'
        raise InputError(inputs.study.problem("inventory.crs", f"{fault}, and {mend}"))
    network.set_network_enabled(False)  # type: ignore[attr-defined]  # PROJ may otherwise fetch datum grids
    metres = crs.axis_info[0].unit_conversion_factor
    x, y = inputs.numbers("x_m") / metres, inputs.numbers("y_m") / metres
    longitude, latitude = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    found = np.isfinite(longitude)
    outside = projected & ~found & np.isfinite(x + y)
    inputs.reject(outside, "x_m", f"lies outside {crs.name}. Check the position and the study's crs.")
    inputs.fill("longitude_deg", np.where(found, longitude, np.nan), Origin.STRUCTURE, projected)
    inputs.fill("latitude_deg", np.where(found, latitude, np.nan), Origin.STRUCTURE, projected)


def trace_route(inputs: Inputs) -> None:
    longitude, latitude = inputs.numbers("longitude_deg"), inputs.numbers("latitude_deg")
    leaving, returning, distance = WGS84.inv(longitude, latitude, np.roll(longitude, -1), np.roll(latitude, -1))
    placed = ~inputs.missing("longitude_deg")
    measured = placed & np.roll(placed, -1) & ~inputs.is_last
    inputs.fill("span_ahead_m", distance, Origin.STRUCTURE, measured)
    inputs.clear("span_ahead_m", inputs.is_last)
    unknown = inputs.missing("span_ahead_m") & ~inputs.is_last
    inputs.reject(unknown, "span_ahead_m", "is blank. Give it, or a position for this structure and the next.")

    assessed = _mark_holes(inputs)
    sighted = measured & assessed & (distance >= SHORTEST_SPAN_M)
    turn = wrap_degrees(leaving - np.roll(returning, 1) - 180)
    inputs.fill("line_angle_deg", turn, Origin.STRUCTURE, sighted & np.roll(sighted, 1))
    through = assessed & np.roll(assessed, 1)
    inputs.fill("line_angle_deg", 0.0, Origin.STRUCTURE, ~through & inputs.missing("line_angle_deg"))
    inputs.assume("line_angle_deg", 0.0)
    turned = inputs.values["line_angle_deg"].groupby(inputs.circuit).cumsum()
    inputs.values["bearing_deg"] = np.where(inputs.is_last, np.nan, np.where(measured, leaving, turned) % 360)
    _interpolate_ground(inputs)


def _mark_holes(inputs: Inputs) -> np.ndarray:
    spans, longest = inputs.numbers("span_ahead_m"), inputs.study.content.analysis.max_span_m
    assessed = (spans >= SHORTEST_SPAN_M) & (spans <= longest)
    inputs.values["span_assessed"] = assessed
    holes = np.flatnonzero(~assessed & np.isfinite(spans))
    limits = np.where(spans[holes] > longest, longest, SHORTEST_SPAN_M)
    messages = [
        f"A span of {span:,.1f} m is taken as a hole in the route and is not assessed. "
        + ("Add the missing structures, or raise max_span_m." if span > longest else "Remove the repeated structure.")
        for span in spans[holes]
    ]
    inputs.note(holes, "span", "route_hole", "error", messages, value=spans[holes], limit=limits)
    return assessed


def _interpolate_ground(inputs: Inputs) -> None:
    level = inputs.values["ground_elevation_m"]
    spans = inputs.values["span_ahead_m"].fillna(0)
    station = spans.groupby(inputs.circuit).cumsum() - spans
    known = pd.DataFrame({"level": level, "station": station.where(level.notna())}).groupby(inputs.circuit)
    before, after = known.ffill(), known.bfill()
    share = (station - before["station"]) / (after["station"] - before["station"])
    between = before["level"] + share * (after["level"] - before["level"])
    inputs.assume("ground_elevation_m", between.fillna(before["level"]).fillna(after["level"]).fillna(0.0))
