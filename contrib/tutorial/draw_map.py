#!/usr/bin/python3
"""Draws rasters of depth over the shaded terrain, one below the other."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from osgeo import gdal


def read(file: Path) -> tuple[np.ndarray, tuple[float, float, float, float]]:
    """The pixels that have data, and the left, right, lower and upper edge."""
    raster = gdal.Open(str(file))
    band = raster.GetRasterBand(1)
    left, dx, _, top, _, dy = raster.GetGeoTransform()
    pixels = np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray(), np.nan)
    return pixels, (left, left + dx * raster.RasterXSize, top + dy * raster.RasterYSize, top)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("terrain", type=Path)
    parser.add_argument("depths", type=Path, nargs="+")
    parser.add_argument("--deepest", type=float, default=4, help="the top of the scale, in m")
    parser.add_argument("--least", type=float, default=0, help="the least depth shown, in m")
    arguments = parser.parse_args()

    top = arguments.deepest
    gdal.UseExceptions()
    bed, bed_extent = read(arguments.terrain)
    shade = LightSource().hillshade(bed)
    height = 6.75 * bed.shape[0] / bed.shape[1]
    figure = Figure(figsize=(7, height * len(arguments.depths)), layout="constrained")
    panels = figure.subplots(len(arguments.depths), squeeze=False)[:, 0]
    for panel, file in zip(panels, arguments.depths):
        depth, extent = read(file)
        panel.imshow(shade, extent=bed_extent, cmap="gray", vmin=-1, vmax=1.1)
        depth[depth < arguments.least] = np.nan
        water = panel.imshow(depth, extent=extent, cmap="Blues", vmin=-top / 4, vmax=top)
        panel.set_title(str(file), fontsize=10)
        panel.set_axis_off()
    figure.colorbar(water, ax=panels, label="depth (m)", shrink=0.6).ax.set_ylim(0, top)
    figure.savefig(arguments.picture, dpi=90)


if __name__ == "__main__":
    main()
