"""Layers of points: GeoJSON, GeoPackage and shapefile."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError

from spanwise.errors import SpanwiseError
from spanwise.inventory.reading.encodings import Decoded
from spanwise.inventory.reading.grid import Cells, Chooser, Grid
from spanwise.inventory.reading.limits import check_shape, refusal
from spanwise.mechanics.quantities import Floats

GEOPACKAGE, SHAPEFILE = b"SQLite format 3\x00", b"\x00\x00\x27\x0a"
NOT_A_POINT = "is a {}, not one point. Give a layer with one point for each structure."


def to_degrees(crs: CRS, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """WGS 84 longitude and latitude; infinite where a position has none."""
    network.set_network_enabled(False)  # type: ignore[attr-defined]  # PROJ may otherwise fetch datum grids
    longitude, latitude = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    return np.asarray(longitude), np.asarray(latitude)


def read_geojson(decoded: Decoded, file: str, study_crs: str | int | None) -> Grid:
    try:
        layer = json.loads(decoded.utf8)
        features = layer["features"]
        check_shape(file, len(features))
        points = np.array(
            [_point(feature.get("geometry"), file, row) for row, feature in enumerate(features, 1)], float
        )
        properties = [feature.get("properties") or {} for feature in features]
        header = list(dict.fromkeys(name for fields in properties for name in fields))
        check_shape(file, 0, len(header))
        columns = [Cells.of_values([fields.get(name) for fields in properties]) for name in header]
        crs = (layer.get("crs") or {}).get("properties", {}).get("name")
    except json.JSONDecodeError as error:
        raise refusal(file, f"is not valid JSON ({error}). Export it again.") from None
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError):
        raise refusal(file, "is not a GeoJSON FeatureCollection of points. Export it as one.") from None
    points = points.reshape(-1, 2)
    in_degrees = not (np.abs(points) > 360).any()
    grid = Grid(
        columns, np.arange(len(features)) + 1, ["GeoJSON"], header, notes=[decoded.doubt] if decoded.doubt else []
    )
    return _placed(grid, file, points, crs or ("EPSG:4326" if in_degrees else study_crs))


def _point(geometry: dict[str, Any] | None, file: str, row: int) -> tuple[float, float]:
    if not geometry or geometry.get("coordinates") == []:
        return np.nan, np.nan
    kind, coordinates = geometry["type"], geometry.get("coordinates", ())
    if kind == "MultiPoint" and len(coordinates) == 1:
        kind, coordinates = "Point", coordinates[0]
    if kind != "Point":
        raise refusal(file, NOT_A_POINT.format(kind), row)
    x, y, *_ = coordinates
    return x, y


def read_layer(path: Path, file: str, choose: Chooser, study_crs: str | int | None, encoding: str | None) -> Grid:
    """A GeoPackage or a shapefile. The caller has seen its first bytes, so GDAL opens nothing that names a URL."""
    try:
        import pyogrio
        import shapely
    except ImportError:
        raise SpanwiseError(f'Reading {file} needs the gis extra: pip install "spanwise[gis]"') from None
    unmarked = path.suffix.lower() == ".shp" and not path.with_suffix(".cpg").exists()
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = dict(pyogrio.list_layers(path))
            name = choose(list(layers), (name for name, kind in layers.items() if "Point" in (kind or "")), "layer")
            check_shape(file, pyogrio.read_info(path, layer=name)["features"])
            about, table = pyogrio.read_arrow(path, layer=name, encoding=encoding if unmarked else None)
            table.validate(full=True)
    except (RuntimeError, UnicodeDecodeError, pa.ArrowInvalid) as error:
        mend = "Export it again in UTF-8; a shapefile needs its .shx and .dbf beside it."
        raise refusal(file, f"cannot be read as a layer ({error}). {mend}") from None
    header = [str(field) for field in about["fields"]]
    columns = [Cells.of_arrow(table[field].combine_chunks()) for field in header]
    grid = Grid(columns, np.arange(table.num_rows) + 1, [f'layer "{name}"'], header)
    if about["geometry_type"] is None:
        return grid
    shapes = shapely.from_wkb(table[about["geometry_name"] or "wkb_geometry"].to_numpy(zero_copy_only=False))
    others = np.flatnonzero(shapely.get_num_coordinates(shapes) > 1)
    if len(others):
        raise refusal(file, NOT_A_POINT.format(shapes[others[0]].geom_type), int(others[0]) + 1)
    points = np.full((len(shapes), 2), np.nan)
    coordinates, rows = shapely.get_coordinates(shapes, return_index=True)
    points[rows] = coordinates
    undefined = not about["crs"] or "Undefined" in about["crs"]
    return _placed(grid, file, points, study_crs if undefined else about["crs"])


def _placed(grid: Grid, file: str, points: Floats, crs_name: str | int | None) -> Grid:
    blank = np.isnan(points).any(axis=1)
    if blank.all():
        return grid
    try:
        crs = CRS.from_user_input(crs_name or "")
        degrees = to_degrees(crs, points[:, 0], points[:, 1])
    except ProjError:
        raise refusal(file, 'has no known coordinate system. Name it under [inventory]: crs = "EPSG:25831".') from None
    longitude, latitude = (Cells.of_arrow(pa.array(np.where(blank, np.nan, values))) for values in degrees)
    grid.position = longitude, latitude
    grid.form.append(f"points in {crs.name}")
    return grid
