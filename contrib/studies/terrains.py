"""Seeded random terrains with rain, inflow and steps in the bed."""

from pathlib import Path

import numpy as np
from runs import write_case


def write_raster(path: Path, bed: np.ndarray, pixel: float,
                 corner: tuple[float, float] = (0, 0)) -> None:
    header = (f"ncols {bed.shape[1]}\nnrows {bed.shape[0]}\nxllcorner {corner[0]}\n"
              f"yllcorner {corner[1]}\ncellsize {pixel}\nNODATA_value -9999")
    np.savetxt(path, bed, fmt="%.4f", header=header, comments="")


def rough_surface(random: np.random.RandomState, n: int) -> np.ndarray:
    """Fractal noise with a standard deviation of one."""
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(n, 1), np.fft.fftfreq(n, 1)))
    frequency[0, 0] = np.inf
    spectrum = np.fft.fft2(random.normal(size=(n, n))) * frequency ** -random.uniform(1.2, 2.2)
    surface = np.fft.ifft2(spectrum).real
    return surface / surface.std()


def write_random_case(seed: int, folder: Path, n: int = 24) -> Path:
    """A case of about 2.3 n² cells. Sizes, slopes and flows each vary over one or two decades."""
    random = np.random.RandomState(seed)

    def magnitude(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    pixel = round(magnitude(1, 50), 1)
    size = n * pixel
    bed = magnitude(1, 2000) + magnitude(2e-4, 2e-2) * size * rough_surface(random, n)
    bed -= magnitude(1e-4, 0.1) * pixel * np.arange(n)
    folder.mkdir(parents=True, exist_ok=True)
    write_raster(folder / f"terrain{seed}.asc", bed, pixel)

    end = round(600 * pixel ** 0.5)
    sections: dict[str, dict[str, object]] = {
        "Mesh": {"Size": pixel},
        "Terrain": {"Elevation": f"terrain{seed}.asc"},
        "Friction": {"Coefficient": magnitude(0.015, 0.15)},
        "Rain": {"Intensity": f"if(t < {0.6 * end}, {magnitude(5, 150)}, 0)"},
        "Boundary in": {
            "Location": f"LINESTRING(0 {0.4 * size}, 0 {0.6 * size})", "Type": "discharge",
            "Value": f"{magnitude(0.003, 0.3) * size} * max(0, sin(4 * t / {end}))^2"},
        "Boundary out": {
            "Location": f"LINESTRING({size} 0, {size} {size})",
            "Type": ("normal depth", "critical depth", "wall")[seed % 3]},
        "Time": {"End": end},
    }
    for block in range(3):
        x, y = random.uniform(0.1, 0.7, 2) * size
        width, height = random.uniform(0.08, 0.25, 2) * size
        ring = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
        sections[f"Zone block {block}"] = {
            "Location": "POLYGON((" + ", ".join(f"{a} {b}" for a, b in ring) + "))",
            "Raise by": magnitude(0.05, 3) * (1 if block else -1)}

    return write_case(folder / f"terrain{seed}.prm", sections)
