#!/usr/bin/python3
"""Writes a made-up catchment into the working folder, in the formats of its providers."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from osgeo import gdal, osr

EAST, NORTH = 500000, 5300000  # The south-west corner, in UTM zone 32N.
LENGTH, WIDTH, TILE, PIXEL = 1200, 800, 400, 5
TREES, GRASS, CROPS, BUILT_UP = 10, 30, 40, 50  # The codes of ESA WorldCover.

# In mm, for the quarters of an hour that end from 14:15 on. One reading is lost.
STORMS = {
    "Brook Farm": [1.2, 4.8, 15.6, 27.4, 18.2, -999, 3.0, 0.6, 0, 0, 0, 0], "Airfield":
    [0, 0.4, 2.2, 6.0, 9.4, 4.2, 1.0, 0.2, 0, 0, 0, 0]
}


def brook(x: np.ndarray) -> np.ndarray:
    return 400 + 70 * np.sin(x / 170)


def terrain(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Hillsides with gullies, above a flat valley floor that falls eastward along a brook."""
    distance = np.abs(y - brook(x))
    hillside = np.maximum(distance - 60, 0)
    return (300 - 0.004 * x + 0.004 * distance + hillside * (0.04 + 0.012 * np.cos(x / 50)) -
            0.7 * np.exp(-(distance / 8)**2))


def land_cover(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    distance = np.abs(y - brook(x))
    return np.select([np.hypot(x - 950, y - 380) < 130, distance < 80, y > 620],
                     [BUILT_UP, GRASS, TREES], CROPS)


def write_raster(name: str, values: np.ndarray, west: float, north: float, pixel: float) -> None:
    kind = gdal.GDT_Byte if values.dtype.kind == "i" else gdal.GDT_Float32
    raster = gdal.GetDriverByName("GTiff").Create(name, values.shape[1], values.shape[0], 1, kind)
    system = osr.SpatialReference()
    system.ImportFromEPSG(32632)
    raster.SetSpatialRef(system)
    raster.SetGeoTransform((EAST + west, pixel, 0, NORTH + north, 0, -pixel))
    raster.GetRasterBand(1).WriteArray(values)
    raster.FlushCache()


def centres(west: int, south: int, east: int, north: int, pixel: int) -> list[np.ndarray]:
    return np.meshgrid(np.arange(west + pixel / 2, east, pixel),
                       np.arange(north - pixel / 2, south, -pixel))


def main() -> None:
    gdal.UseExceptions()
    Path("lidar").mkdir(exist_ok=True)
    for west in range(0, LENGTH, TILE):
        for south in range(0, WIDTH, TILE):
            bed = terrain(*centres(west, south, west + TILE, south + TILE, PIXEL))
            write_raster(f"lidar/dtm_{west}_{south}.tif", bed, west, south + TILE, PIXEL)
    write_raster("cover.tif", land_cover(*centres(0, 0, LENGTH, WIDTH, 10)), 0, WIDTH, 10)
    Path("curve-numbers.csv").write_text(
        f"Code,Cover,CN\n{TREES},trees,70\n{GRASS},grass,74\n{CROPS},crops,85\n{BUILT_UP},town,92\n"
    )

    first = datetime(2024, 6, 1, 14, 15)
    Path("rain.csv").write_text(
        "# Made-up readings of a gauge network\n# Time zone: CEST\n"
        "Station;Period ending;Precipitation (mm);Quality\n" +
        "".join(f"{station};{first + timedelta(minutes=15 * row):%d.%m.%Y %H:%M};"
                f"{str(depth).replace('.', ',')};{'good' if depth >= 0 else 'lost'}\n"
                for station, storm in STORMS.items() for row, depth in enumerate(storm)))


if __name__ == "__main__":
    main()
