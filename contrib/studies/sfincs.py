"""Sets up and runs SFINCS with sub-grid tables. Making the tables is not counted in its time."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from peer import Flood, Levels, seconds_of
from scipy.io import netcdf_file

# Pixels along a cell's side, and rows of a table. More of either cost the peer no time.
PIXELS, LEVELS = 20, 40

# Water flows from this depth, and a table spans at least this height, in m.
LEAST_DEPTH = 0.01

Tables = dict[str, np.ndarray]


def mean_power(beds: np.ndarray, levels: np.ndarray, power: float) -> np.ndarray:
    """The mean of H^power over each row of pixels, at each of that row's levels."""
    return np.stack([np.mean(np.maximum(0, level[:, None] - beds) ** power, axis=1)
                     for level in levels.T], axis=1)


def storage_tables(beds: np.ndarray, area: float) -> Tables:
    """For each cell's row of pixels, the levels at even steps of the volume."""
    beds = np.sort(beds, axis=1)
    count = beds.shape[1]
    beds[:, -1] = np.maximum(beds[:, -1], beds[:, 0] + LEAST_DEPTH)
    volumes = area / count * (np.arange(1, count + 1) * beds - np.cumsum(beds, axis=1))
    levels = np.array([np.interp(np.linspace(0, volume[-1], LEVELS), volume, bed)
                       for volume, bed in zip(volumes, beds)])
    levels[:, 0] = beds[:, 0]
    return {"z_zmin": beds[:, 0], "z_zmax": beds[:, -1], "z_volmax": volumes[:, -1],
            "z_level": levels}


def flow_tables(first: np.ndarray, second: np.ndarray, friction: float) -> Tables:
    """For the half cells on both sides of each face, the depth and friction at even levels.

    The friction is that with which the mean depth conveys as much as the pixels do. The drier half
    decides, the more so the more the halves' wet shares differ.
    """
    both = np.hstack([first, second])
    low = np.maximum(first.min(axis=1), second.min(axis=1)) + LEAST_DEPTH
    high = np.maximum(both.max(axis=1), low) + LEAST_DEPTH
    levels = np.linspace(low, high, LEVELS, axis=1)
    wet = np.array([np.mean(levels[:, :, None] > half[:, None, :], axis=2)
                    for half in (first, second)])
    alike = wet.min(axis=0) / wet.max(axis=0)

    def blended(power: float) -> np.ndarray:
        halves = np.array([mean_power(half, levels, power) for half in (first, second)])
        return alike * halves.mean(axis=0) + (1 - alike) * halves.min(axis=0)

    depth = blended(1)
    effective = friction * depth ** (5 / 3) / blended(5 / 3)

    # Above the table, n² - n_effective² falls as 1 / (1 + fit (z - high)). It is fitted where the
    # water is twice as deep.
    far = (2 * high - low)[:, None]
    at_far = friction * (mean_power(both, far, 1) ** (5 / 3) / mean_power(both, far, 5 / 3))[:, 0]
    lack, lack_at_far = (np.maximum(friction ** 2 - n ** 2, 1e-12)
                         for n in (effective[:, -1], at_far))
    return {"uv_zmin": low, "uv_zmax": high, "uv_havg": depth, "uv_nrep": effective,
            "uv_pwet": wet.mean(axis=0), "uv_navg": np.full(len(low), friction),
            "uv_ffit": np.maximum(0, lack / lack_at_far - 1) / (high - low)}


def write_tables(path: Path, tables: Tables) -> None:
    with netcdf_file(path, "w") as file:
        for name, size in (("levels", LEVELS), ("np", len(tables["z_zmin"])),
                           ("npuv", len(tables["uv_zmin"]))):
            file.createDimension(name, size)
        for name, values in tables.items():
            dimensions = ("np" if name.startswith("z_") else "npuv", "levels")[:values.ndim]
            file.createVariable(name, "f", dimensions)[:] = values


def prepare(flood: Flood, cell: float, folder: Path) -> None:
    """The flood must be walled in."""
    bed, (left, bottom) = flood.grid(cell, PIXELS)
    ny, nx = (count // PIXELS for count in bed.shape)

    # The peer numbers the cells that have data column by column from the south-west, and after each
    # its faces to the east and to the north. Ground without data is as high as the cell's highest.
    blocks = bed[::-1].T.reshape(nx, PIXELS, ny, PIXELS).transpose(0, 2, 1, 3)
    is_active = ~np.isnan(blocks).all(axis=(2, 3))
    cells = {(i, j): np.nan_to_num(blocks[i, j], nan=np.nanmax(blocks[i, j]))
             for i, j in np.argwhere(is_active)}
    half = PIXELS // 2
    faces = []
    for (i, j), pixels in cells.items():
        if (i + 1, j) in cells:
            faces.append((pixels[half:].ravel(), cells[i + 1, j][:half].ravel()))
        if (i, j + 1) in cells:
            faces.append((pixels[:, half:].ravel(), cells[i, j + 1][:, :half].ravel()))
    first, second = np.array(faces).transpose(1, 0, 2)
    write_tables(folder / "tables.nc",
                 storage_tables(np.array([each.ravel() for each in cells.values()]), cell ** 2)
                 | flow_tables(first, second, flood.friction))
    np.array([len(cells), *(np.flatnonzero(is_active) + 1)], np.int32).tofile(folder / "index")
    np.ones(len(cells), np.uint8).tofile(folder / "mask")

    count = len(flood.inlets)
    np.savetxt(folder / "inlets", flood.inlets)
    np.savetxt(folder / "inflow", [[at, *[discharge / count] * count]
                                   for at, discharge in flood.hydrograph])
    np.savetxt(folder / "gauges", flood.gauges)
    start = datetime(2000, 1, 1)
    times = {"tref": start, "tstart": start, "tstop": start + timedelta(seconds=flood.end)}
    keys = {"mmax": nx, "nmax": ny, "dx": cell, "dy": cell, "x0": left, "y0": bottom,
            **{key: f"{value:%Y%m%d %H%M%S}" for key, value in times.items()},
            "indexfile": "index", "mskfile": "mask", "sbgfile": "tables.nc", "srcfile": "inlets",
            "disfile": "inflow", "obsfile": "gauges", "zsini": -999, "outputformat": "asc",
            "dthisout": 60, "dtout": 0, "dtmaxout": 0,
            # Local inertia is its fastest way. With steps longer than its own, the valley's peaks
            # are a metre too high.
            "advection": 0, "coriolis": 0}
    (folder / "sfincs.inp").write_text("".join(f"{key} = {value}\n" for key, value in keys.items()))


def run(program: Path, folder: Path) -> Levels:
    seconds = seconds_of(program, [], folder)
    rows = np.loadtxt(folder / "zst.txt")
    return Levels(seconds, rows[:, 0], rows[:, 1:])
