"""Cases whose terrain has channels and banks that are narrower than the cells."""

from pathlib import Path

import numpy as np
from cases import rain_on
from runs import Sections

Case = dict[str, dict[str, object]]

# The ditch runs across the mesh at this tangent. It is 6 m wide at its floor and 2 m deep, with
# sides of 1 in 2, and falls by 1 m in a kilometre of x.
DITCH_TURN, DITCH_FALL, DITCH_FRICTION = 0.1, 0.001, 0.03
FROM_DITCH = f"abs(y - 50 - {DITCH_TURN} * x) / {np.hypot(1, DITCH_TURN)}"
DITCH_FLOOR = 10 - DITCH_FALL * 500  # At the gauge.

RIVER_TIMES = (7200, 14400)  # Those of the reference levels.


def ditch_discharge(depth: float) -> float:
    """Uniform flow: the integral of H^(5/3) sqrt(slope) / n over the floor and both sides."""
    section = 6 * depth ** (5 / 3) + 2 * 2 * 3 / 8 * depth ** (8 / 3)
    return section * (DITCH_FALL / np.hypot(1, DITCH_TURN)) ** 0.5 / DITCH_FRICTION


def ditch(depth: float, size: float = 50) -> Case:
    """Fed with the discharge that flows so deep, until that is steady."""
    along = f"(x + {DITCH_TURN} * (y - 50 - {DITCH_TURN} * x) / {1 + DITCH_TURN ** 2})"
    return {"Mesh": {"Rectangle": "0, 0, 1000, 200", "Size": size},
            "Terrain": {"Elevation": f"10 - {DITCH_FALL} * {along}"
                                     f" + min(2, max(0, ({FROM_DITCH} - 3) / 2))"},
            "Friction": {"Coefficient": DITCH_FRICTION},
            "Boundary in": {"Location": "LINESTRING(0 0, 0 200)", "Type": "discharge",
                            "Value": ditch_discharge(depth)},
            "Boundary out": {"Location": "LINESTRING(1000 0, 1000 200)", "Type": "normal depth",
                             "Value": DITCH_FALL},
            "Time": {"End": 10800}, "Output": {"Gauges": "POINT(500 100)"}}


def ditch_between_levees(depth: float, size: float = 50) -> Case:
    """Its sides go on to a crest 3.5 m above its floor, and fall again to the plain."""
    case = ditch(depth, size)
    case["Terrain"]["Elevation"] = (f"{case['Terrain']['Elevation']}"
                                    f" + max(0, min(1.5, 2 - abs({FROM_DITCH} - 11) / 2))")
    case["Boundary in"]["Location"] = "LINESTRING(0 42, 0 58)"
    case["Output"]["Gauges"] = "MULTIPOINT((500 100), (500 120), (500 80), (900 30))"
    return case


def winding_valley() -> Case:
    """An hour of rain, 10 m³/s in all, on a valley that has no hollow."""
    return {"Mesh": {"Rectangle": "0, -300, 2000, 300", "Size": 90},
            "Terrain": {"Elevation": "0.02 * x + 0.3 * abs(y - 100 * sin(x / 150))"},
            "Friction": {"Coefficient": 0.04}, "Rain": {"Intensity": "if(t < 3600, 30, 0)"},
            "Boundary out": {"Location": "LINESTRING(0 -300, 0 300)", "Type": "critical depth"},
            "Time": {"End": 21600}}


def river(data: Path) -> Sections:
    """A meander of 14 m by 2 m. The flow keeps within it at 7200 s, and floods the plain later."""
    folder = data / "synthetic"
    return {"Mesh": {"Size": 60}, "Terrain": {"Elevation": folder / "river.tif"},
            "Friction": {"Coefficient": 0.035},
            "Source in": {"Location": "POINT(20 314)", "Radius": 4,
                          "Discharge": folder / "river_inflow.csv"},
            "Boundary out": {"Location": "LINESTRING(2000 0, 2000 600)", "Type": "normal depth",
                             "Value": 0.001},
            "Time": {"End": 14400}, "Output": {"Gauges": folder / "river_gauges.csv"}}


def shower_on(elevation: Path, outline: Path | None = None) -> Case:
    """Half an hour of 50 mm/h, and half an hour in which it runs off."""
    return {**rain_on(elevation), "Mesh": {"Outline": outline} if outline else {},
            "Rain": {"Intensity": "if(t < 1800, 50, 0)"},
            "Boundary open": {"Location": "all", "Type": "critical depth"}}
