"""Seeded random terrains: five kinds of ground under five kinds of flood."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from runs import write_case

GROUNDS = ("blocks", "terraces", "cliffs", "houses", "walls")
FLOODS = ("storm", "tide", "reservoir", "rain", "river")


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


@dataclass
class RandomCase:
    path: Path
    kind: str
    highest_level: float | None  # That water can reach; None where rain or a river feeds it.


class Generator:
    """A square of 60 x 60 pixels that falls to the east, under cells three pixels wide."""

    PIXELS = 60

    def __init__(self, seed: int) -> None:
        self.random = np.random.RandomState(seed)
        n = self.PIXELS
        self.pixel = round(self.magnitude(0.5, 20), 1)
        self.size = round(n * self.pixel, 1)
        self.relief = self.magnitude(2e-4, 3e-2) * self.size
        self.bed = self.magnitude(1, 2000) + self.relief * rough_surface(self.random, n)
        self.bed -= self.magnitude(1e-4, 0.1) * self.pixel * np.arange(n)
        self.end = round(self.magnitude(300, 30000) * self.pixel ** 0.5)
        self.highest_level: float | None = None
        self.sections: dict[str, dict[str, object]] = {
            "Mesh": {"Size": 3 * self.pixel},
            "Friction": {"Coefficient": self.magnitude(0.015, 0.15)},
            "Time": {"End": self.end}}

    def magnitude(self, low: float, high: float) -> float:
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def east(self, kind: str) -> dict[str, object]:
        return {"Location": f"LINESTRING({self.size} 0, {self.size} {self.size})", "Type": kind}

    def blocks(self) -> None:
        """Zones, at whose edges the bed jumps."""
        for block in range(3):
            x, y = self.random.uniform(0.1, 0.7, 2) * self.size
            width, height = self.random.uniform(0.08, 0.25, 2) * self.size
            ring = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
            self.sections[f"Zone block {block}"] = {
                "Location": "POLYGON((" + ", ".join(f"{a} {b}" for a, b in ring) + "))",
                "Raise by": self.magnitude(0.05, 3) * (1 if block else -1)}

    def terraces(self) -> None:
        riser = np.ptp(self.bed) / self.random.uniform(3, 12)
        self.bed = riser * np.round(self.bed / riser)

    def cliffs(self) -> None:
        plateau = rough_surface(self.random, self.PIXELS) > self.random.uniform(0, 1)
        self.bed += self.magnitude(3, 60) * plateau

    def houses(self) -> None:
        for _ in range(self.random.randint(20, 70)):
            row, column = self.random.randint(0, self.PIXELS, 2)
            rows, columns = self.random.randint(2, 7, 2)
            roof = self.bed[row, column] + self.random.uniform(3, 25)
            self.bed[row:row + rows, column:column + columns] = roof

    def walls(self) -> None:
        """Straight ridges, one to three pixels wide."""
        y, x = np.indices(self.bed.shape)
        for _ in range(self.random.randint(2, 7)):
            angle = self.random.uniform(0, np.pi)
            x0, y0 = self.random.uniform(0, self.PIXELS, 2)
            distance = np.abs((x - x0) * np.cos(angle) + (y - y0) * np.sin(angle))
            self.bed += self.magnitude(0.5, 6) * (distance < self.random.uniform(0.5, 1.5))

    def outlet(self) -> None:
        kinds = ("normal depth", "critical depth", "wall")
        self.sections["Boundary out"] = self.east(kinds[self.random.randint(3)])

    def river(self) -> None:
        """A flood wave from the west, and a pump that draws from the middle."""
        peak = self.magnitude(0.003, 0.3) * self.size
        self.sections["Boundary in"] = {
            "Location": f"LINESTRING(0 {0.4 * self.size}, 0 {0.6 * self.size})",
            "Type": "discharge", "Value": f"{peak} * max(0, sin(4 * t / {self.end}))^2"}
        self.sections["Source pump"] = {
            "Location": f"POINT({0.5 * self.size} {0.5 * self.size})", "Radius": 0.1 * self.size,
            "Discharge": -peak * self.magnitude(0.01, 1)}
        self.outlet()

    def rain(self) -> None:
        """A shower on soil that takes a part of it."""
        intensity = self.magnitude(5, 150)
        self.sections["Rain"] = {"Intensity": f"if(t < {0.6 * self.end}, {intensity}, 0)"}
        self.sections["Infiltration"] = {"Model": "constant",
                                         "Rate": intensity * self.magnitude(0.02, 0.5)}
        self.outlet()

    def storm(self) -> None:
        self.rain()
        self.river()
        del self.sections["Infiltration"], self.sections["Source pump"]

    def tide(self) -> None:
        """The sea meets dry land at once, and then rises and falls two or three times."""
        mean = float(np.quantile(self.bed, self.random.uniform(0.15, 0.5)))
        amplitude = self.magnitude(0.3, 6)
        self.sections["Boundary sea"] = {
            **self.east("level"), "Value": f"{mean} + {amplitude} * sin(15 * t / {self.end})"}
        self.highest_level = mean + amplitude

    def reservoir(self) -> None:
        """The western third starts under water."""
        level = float(np.quantile(self.bed[:, :self.PIXELS // 3], self.random.uniform(0.2, 0.7)))
        level += self.magnitude(0.05, 1)
        self.sections["Initial condition"] = {"Level": f"if(x < {self.size / 3}, {level}, -1000)"}
        self.highest_level = level
        self.outlet()


def write_random_case(seed: int, folder: Path) -> RandomCase:
    """A case of about 950 cells. Any 25 seeds in a row pair each ground with each flood."""
    ground, flood = GROUNDS[seed // len(FLOODS) % len(GROUNDS)], FLOODS[seed % len(FLOODS)]
    generator = Generator(seed)
    getattr(generator, ground)()
    getattr(generator, flood)()
    folder.mkdir(parents=True, exist_ok=True)
    write_raster(folder / f"terrain{seed}.asc", generator.bed, generator.pixel)
    terrain: dict[str, object] = {"Elevation": f"terrain{seed}.asc"}
    sections = {"Terrain": terrain, **generator.sections}
    return RandomCase(write_case(folder / f"terrain{seed}.prm", sections), f"{flood} on {ground}",
                      generator.highest_level)
