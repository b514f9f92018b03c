"""Cases with structures, for the tests and for structures.py."""

from typing import Any

Case = dict[str, dict[str, Any]]


def across(x: float, width: float) -> str:
    return f"LINESTRING({x} 0, {x} {width})"


def strip(west: float, east: float, south: float, north: float) -> str:
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return "POLYGON((" + ", ".join(f"{x} {y}" for x, y in corners) + "))"


def basin(length: float, width: float, size: float, end: float, bed: object = 0,
          roughness: float = 0.03) -> Case:
    return {
        "Mesh": {"Rectangle": f"0, 0, {length}, {width}", "Size":
                 size}, "Terrain": {"Elevation": bed}, "Friction": {"Coefficient": roughness},
        "Time": {"End": end}, "Output": {"Formats": "none"}
    }


def channel(discharge: float, tail: float, structure: dict[str, Any], width: float = 10) -> Case:
    """A smooth channel, with a structure across its middle and a gauge before that."""
    case = basin(200, width, width / 2, 7200, roughness=0.005)
    case["Output"]["Gauges"] = f"POINT(90 {width / 2})"
    return case | {
        "Boundary in": {"Location": across(0, width), "Type": "discharge", "Value": discharge},
        "Boundary out": {"Location": across(200, width), "Type": "level", "Value": tail
                         }, "Structure it": {"Location": across(100, width), **structure}
    }


def road(discharge: float, tail: float, fall: float, culvert: dict[str, Any]) -> Case:
    """HDS-5's culvert of 200 feet, between a pool and a tailwater."""
    case = basin(160, 40, 8, 20000, roughness=0.02)
    case["Output"]["Gauges"] = "POINT(30 20)"
    return case | {
        "Zone pool": {"Location": strip(0, 60, 0, 40), "Elevation": fall}, "Zone road":
        {"Location": strip(60, 100, 0, 40), "Elevation": 12}, "Boundary in":
        {"Location": across(0, 40), "Type": "discharge", "Value": discharge}, "Boundary out":
        {"Location": across(160, 40), "Type": "level", "Value": tail}, "Structure it":
        {"Type": "culvert", "Location": "LINESTRING(49.52 20, 110.48 20)", **culvert}
    }


def lagoon(opening: str) -> Case:
    """Two tides, behind a road with a `gap`, a `culvert` or a `flap`. A stream enters."""
    case: Case = basin(400, 200, 25, 89400) | {
        "Initial condition": {"Level": 1.2}, "Boundary sea": {
            "Location": across(0, 200), "Type": "level", "Value": "1.2 + sin(2 * pi * t / 44700)"
        }, "Source stream": {"Location": "POINT(300 100)", "Discharge": 0.5}, "Zone road":
        {"Location": strip(100, 120, 0, 200), "Elevation": 5}
    }
    if opening == "gap":
        return case | {"Zone gap": {"Location": strip(100, 120, 99, 101), "Elevation": 0}}
    return case | {
        "Structure it": {
            "Type": "culvert", "Location": "LINESTRING(122 100, 98 100)", "Width": 2, "Height": 1.5,
            "Flap": opening == "flap"
        }
    }
