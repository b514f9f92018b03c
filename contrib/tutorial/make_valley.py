#!/usr/bin/python3
"""Writes the tutorial's made-up valley into the working folder."""

import json
from pathlib import Path

import numpy as np
from osgeo import gdal, osr

EPSG = 32632
EAST, NORTH = 500000, 5300000  # The south-west corner.
LENGTH, WIDTH, PIXEL = 2000, 800, 4

# In metres from the corner. The embankment runs out from the valley's side and back to it.
EMBANKMENT = [(800, 700), (900, 450), (1400, 450), (1500, 700)]
VILLAGE = [(1000, 520), (1300, 520), (1300, 600), (1000, 600), (1000, 520)]
GAUGES = {"river": (1250, 300), "meadow": (1150, 380), "village": (1280, 540)}
HYDROGRAPH = [(0, 5), (1, 20), (2, 200), (3, 600), (4, 400), (5, 150), (6, 60)]


def terrain(x: np.ndarray, y: np.ndarray, crest_height: float) -> np.ndarray:
    """A flood plain that falls eastward between two hillsides, with a winding river."""
    plain = 100 - 0.001 * x + 0.0005 * np.abs(y - 300)
    hills = 12 * (np.maximum(np.abs(y - 400) - 220, 0) / 180) ** 2
    river = 300 + 60 * np.sin(2 * np.pi * x / 1250)
    bed = plain + hills - 2 * np.exp(-((y - river) / 30) ** 2)
    for (x0, y0), (x1, y1) in zip(EMBANKMENT, EMBANKMENT[1:]):
        dx, dy = x1 - x0, y1 - y0
        along = np.clip(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0, 1)
        distance = np.hypot(x - x0 - along * dx, y - y0 - along * dy)
        crest = 100 + crest_height - 0.001 * x
        bed = np.maximum(bed, crest - np.maximum(distance - 6, 0) / 4)
    return bed


def write_terrain(name: str, crest_height: float) -> None:
    x, y = np.meshgrid(np.arange(PIXEL / 2, LENGTH, PIXEL), np.arange(PIXEL / 2, WIDTH, PIXEL))
    system = osr.SpatialReference()
    system.ImportFromEPSG(EPSG)
    raster = gdal.GetDriverByName("GTiff").Create(
        name, LENGTH // PIXEL, WIDTH // PIXEL, 1, gdal.GDT_Float32)
    raster.SetSpatialRef(system)
    raster.SetGeoTransform((EAST, PIXEL, 0, NORTH + WIDTH, 0, -PIXEL))
    raster.GetRasterBand(1).WriteArray(terrain(x, y, crest_height)[::-1])
    raster.FlushCache()


def write_polygon(name: str, points: list[tuple[int, int]]) -> None:
    line = [(EAST + x, NORTH + y) for x, y in points]
    geometry = {"type": "Polygon", "coordinates": [line]}
    Path(name).write_text(json.dumps({
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": f"EPSG:{EPSG}"}},
        "features": [{"type": "Feature", "properties": {}, "geometry": geometry}]}))


def main() -> None:
    gdal.UseExceptions()
    write_terrain("terrain.tif", crest_height=0.9)
    write_terrain("raised.tif", crest_height=1.9)
    write_polygon("village.geojson", VILLAGE)
    Path("gauges.csv").write_text("name,x,y\n" + "".join(
        f"{name},{EAST + x},{NORTH + y}\n" for name, (x, y) in GAUGES.items()))
    Path("hydrograph.csv").write_text("Time (h),Discharge (m3/s)\n" + "".join(
        f"{hours},{discharge}\n" for hours, discharge in HYDROGRAPH))


if __name__ == "__main__":
    main()
