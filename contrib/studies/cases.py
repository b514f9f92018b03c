"""The cases of the benchmarks, all with default settings."""

from pathlib import Path

from runs import Sections


def breach(line: str, hydrograph: Path) -> dict[str, object]:
    return {"Location": f"LINESTRING({line})", "Type": "discharge", "Value": hydrograph}


def valley(data: Path, given_mesh: bool = False) -> Sections:
    """The Environment Agency's test 5, on the 50 m mesh or meshed at 100 m from the raster."""
    folder = data / "ea5"
    ground: Sections = {"Mesh": {"File": folder / "ea5_50m_tri.2dm"}} if given_mesh else {
        "Mesh": {"Size": 100}, "Terrain": {"Elevation": folder / "ea5_dem_50m.asc"}}
    return {**ground, "Friction": {"Coefficient": 0.04},
            "Boundary breach": breach("232595 830480, 232785 830290", folder / "inflow.csv"),
            "Time": {"End": 54000},
            "Output": {"Gauges": folder / "output_points.csv", "Gauge interval": 60,
                       "Interval": 1800}}


def plain(data: Path) -> Sections:
    """The Environment Agency's test 4."""
    folder = data / "ea4"
    return {"Mesh": {"Rectangle": "0, 0, 1000, 2000", "Size": 20}, "Terrain": {"Elevation": 0},
            "Friction": {"Coefficient": 0.05},
            "Boundary breach": breach("0 990, 0 1010", folder / "BC.csv"),
            "Time": {"End": 18000}, "Output": {"Gauges": folder / "gauge_loc.csv"}}


def rain_on(elevation: object) -> dict[str, dict[str, object]]:
    """An hour of 50 mm/h, with open boundaries."""
    return {"Terrain": {"Elevation": elevation}, "Friction": {"Coefficient": 0.04},
            "Rain": {"Intensity": 50},
            "Boundary open": {"Location": "all", "Type": "normal depth"}, "Time": {"End": 3600}}


def rain_on_hills(n: int, end: float) -> Sections:
    """A square kilometre of hills and hollows, as 2 n² cells."""
    return {**rain_on("0.02 * x + 1.5 * sin(x / 45) * cos(y / 60)"),
            "Mesh": {"Rectangle": "0, 0, 1000, 1000", "Subdivisions": f"{n}, {n}"},
            "Time": {"End": end}}
