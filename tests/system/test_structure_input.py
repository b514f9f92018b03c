"""Lists of structures from files, and structures that are refused."""

import json

import pytest
from osgeo import gdal

from structure_cases import across, basin, strip

CHECK = ["--check"]
SLOPE = basin(200, 100, 10, 600, "100 - 0.001 * x") | {"Initial condition": {"Depth": 1.5}}
PIPE = "LINESTRING(90 50, 110 50)"
LINE = across(100, 100)


def layer(*features):
    return json.dumps({
        "type":
        "FeatureCollection", "features": [{
            "type": "Feature", "properties": properties, "geometry":
            {"type": "LineString", "coordinates": line}
        } for line, properties in features]
    })


def discharges(run):
    return {name: entry["final_discharge"] for name, entry in run.summary["structures"].items()}


@pytest.mark.parametrize(
    "name", ["list.geojson", "list.shp", "list.gpkg", "list.csv", "ends.csv", "rows.csv"])
def test_a_file_gives_what_subsections_give(solve, tmp_path, name):
    (tmp_path / "list.geojson").write_text(
        layer(([[90, 20], [110, 20]
                ], {"name": "mill", "diam_mm": 0, "Diameter": 0.6, "inlet_invert": 100.2}),
              ([[90, 60], [110, 60]], {"name": "ford", "Diameter": None, "Barrels": 2}),
              ([[100, 0], [100, 100]], {"name": "road", "Type": "weir", "Crest": 101.2})))
    if name.startswith("list") and name != "list.geojson":
        gdal.VectorTranslate(str(tmp_path / name), str(tmp_path / "list.geojson"),
                             layerCreationOptions=["GEOMETRY=AS_WKT"] * name.endswith("csv"))
    (tmp_path / "ends.csv").write_text(
        "Name;Type;X1;Y1;X2;Y2;Diameter (mm);Inlet invert;Barrels;Crest\n"
        "mill;;90;20;110;20;600;100,2\n"
        "ford;;90;60;110;60;;;2\nroad;weir;100;0;100;100;;;;101,2\n")
    (tmp_path / "rows.csv").write_text(
        "id,x,y,type,diameter,inlet invert,barrels,crest\nmill,90,20,,0.6,100.2\nmill,110,20\n"
        "ford,90,60,,,,2\nford,110,60\nroad,100,0,weir,,,,101.2\nroad,100,100,weir,,,,101.2\n")
    # The run ends while water flows. Later the discharges are only the solver's noise.
    local = SLOPE | {"Input": {"Coordinate system": "local"}, "Time": {"End": 2}}
    listed = solve(local
                   | {"Structure all": {"Type": "culvert", "Location": name, "Diameter": 0.9}})
    spelt_out = solve(
        local | {
            "Structure mill": {
                "Type": "culvert", "Location": "LINESTRING(90 20, 110 20)", "Diameter": "600 mm",
                "Inlet invert": 100.2
            }, "Structure ford": {
                "Type": "culvert", "Location": "LINESTRING(90 60, 110 60)", "Diameter": 0.9,
                "Barrels": 2
            }, "Structure road": {"Type": "weir", "Location": LINE, "Crest": 101.2}
        })
    assert discharges(listed) == pytest.approx(discharges(spelt_out), rel=1e-6)
    assert all(entry["peak_discharge"] > 0.05 for entry in listed.summary["structures"].values())
    assert discharges(solve(listed.folder / "parameters.prm")) == discharges(listed)


def test_hundreds_of_features_without_names_are_counted(solve, tmp_path):
    (tmp_path / "many.geojson").write_text(
        layer(*(([[5 + 8 * i, 3 + 6 * j], [25 + 8 * i, 3 + 6 * j]],
                 {"Diameter": 0.3, "Owner": "town"}) for i in range(20) for j in range(15))))
    run = solve(SLOPE | {"Structure pipe": {"Type": "culvert", "Location": "many.geojson"}})
    assert list(run.assert_sound()["structures"]) == [f"pipe {k + 1}" for k in range(300)]
    assert "attributes that are read: Diameter; not read: Owner" in run.stdout


@pytest.mark.parametrize("weir, crest",
                         [({"Location": "LINESTRING Z(100 0 101, 100 100 101)"}, "crest 101 m"),
                          ({"Location": LINE}, "crest 99.9 m"),
                          ({"Location": LINE, "Crest": "330 ft"}, "crest 100.584 m")])
def test_a_crest_is_given_or_the_lines_or_the_terrains(solve, weir, crest):
    assert crest in solve(SLOPE | {"Structure it": {"Type": "weir", **weir}}, flags=CHECK).stdout


def culvert(**keys):
    return {"Type": "culvert", "Location": PIPE, "Diameter": 1, **keys}


def barrier(kind, **keys):
    return {"Type": kind, "Location": LINE, **keys}


def pump(**keys):
    return {"Type": "pump", "Location": PIPE, "Discharge": 1, **keys}


@pytest.mark.parametrize("keys, cause, remedy", [
    (culvert(Location="LINESTRING(190 50, 210 50)"), "its last end at (210, 50)",
     "coordinate system"), (culvert(**{"Inlet invert": 0.2}), "99.7 m below the ground", "datum"),
    (culvert(Diameter=600), "'Diameter' is 600 m", "600 mm"),
    (culvert(Diameter=""), "'Diameter' is missing", "Width and Height"),
    (culvert(Width=2), "cannot be combined", "Width and Height"),
    (culvert(Inlet="wingwalls"), "'Inlet' is 'wingwalls'", "square edge"),
    (culvert(Blockage=50), "'Blockage' is '50'", "from 0 to 1"),
    (culvert(Type=""), "Type is missing", "culvert"),
    (barrier("weir", Crest=1.5), "98.4 m below the ground", "datum"),
    (barrier("weir", Location=across(300, 100)), "100 m", "coordinate system"),
    (barrier("weir", Location=across(200, 100)), "on the boundary", "rating curve"),
    (barrier("weir", Crest=102, **{"Breach width": 5}), "nothing starts the breach", "Breach time"),
    (barrier("weir", Crest=102, **{"Breach time": 0, "Breach width": 5, "Breach floor": 103
                                   }), "the crest there only 102", "below the crest"),
    (barrier("weir", Crest=102, **{"Breach time": 0, "Breach width": 5, "Breach at": "POINT(0 0)"
                                   }), "100 m from the line", "a point on it"),
    (barrier("gate"), "'Opening' is missing", "set Opening"),
    (barrier("gate", Opening="1 - t / 300"), "'Opening' falls to -", "max(0"),
    (barrier("gate", Opening=1, Width=500), "only 100 m long", "bank to bank"),
    (barrier("bridge", Soffit=99.5, Deck=102), "not above the bed at 99.9", "datum"),
    (barrier("bridge", Soffit=103, Deck=102), "below the Soffit", "underside"),
    (pump(**{"On level": 100.2, "Off level": 100.8}), "not below the On level", "lower one"),
    (pump(**{"On level": 100.2}), "'Off level' is missing", "level"),
    (pump(**{"On level": 0.8, "Off level": 0.2}), "below the ground", "datum"),
    (pump(Discharge="", Curve="rising.csv"), "'Curve' rises", "fall")
])
def test_a_bad_structure_is_refused_by_name_before_the_first_step(solve, tmp_path, keys, cause,
                                                                  remedy):
    (tmp_path / "rising.csv").write_text("Lift,Q\n0,1\n2,1.5\n")
    run = solve(SLOPE | {"Structure old mill": keys}, status=2)
    first, second = run.stderr.strip().splitlines()
    assert "case1.prm:" in first and "Structure old mill" in first and cause in first
    assert remedy in second and not run.folder.exists()


@pytest.mark.parametrize(
    "keys, warning",
    [(culvert(**{"Inlet invert": 99.4}), "No water passes below the ground"),
     (culvert(Location="LINESTRING(91 52, 91.2 52)"), "both its ends lie in one cell"),
     (barrier("weir", Crest=101, Coefficient=3.1), "in feet"),
     (barrier("weir", Crest=101, Diameter=1), "Diameter has no effect with weir"),
     (barrier("weir", Crest=101,
              Location="LINESTRING(100 3, 100 100)"), "3 m short of the boundary"),
     (barrier("weir", Crest=102, **{"Breach time": 0, "Breach width": 5}), "opens at once")])
def test_a_doubtful_structure_is_told(solve, keys, warning):
    assert warning in solve(SLOPE | {"Structure it": keys}, flags=CHECK).stderr


def test_an_end_in_a_hole_is_refused(solve):
    case = SLOPE | {
        "Zone house": {"Location": strip(105, 120, 40, 60), "Hole": "true"}, "Structure it":
        culvert()
    }
    assert "Structure it: its last end" in solve(case, status=2).stderr


@pytest.mark.parametrize(
    "table, cause",
    [("Level,Q\n100,0\n101,5\n102,4\n103,9\n", "curve.csv:4: Boundary out: the rating curve falls"),
     ("Stage,Q\n0,0\n1,5\n", "offset: 99.8"), ("Time,Q\n0,0\n600,5\n", "holds a time"),
     ("Level,Q\n100,0\n100,5\n101,6\n", "two discharges"),
     ("Level,Q\n100,-1\n101,5\n", "negative")])
def test_a_bad_rating_curve_is_refused(solve, tmp_path, table, cause):
    (tmp_path / "curve.csv").write_text(table)
    outlet = {"Location": across(200, 100), "Type": "rating curve", "Value": "curve.csv"}
    assert cause in solve(SLOPE | {"Boundary out": outlet}, status=2).stderr
