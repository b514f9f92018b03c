"""Small files in the formats of surveyors and weather services, and a basin to read them in."""

import re

import netCDF4
import numpy as np
from osgeo import gdal, ogr, osr

gdal.UseExceptions()
EAST, NORTH = 500000, 5760000  # At 3 degrees west in UTM zone 30, and 3 east in zone 31.


def basin(**more):
    """A level hectare without outlets, and further subsections."""
    return {
        "Mesh": {"Rectangle": "0, 0, 100, 100", "Subdivisions": "4, 4"}, "Terrain":
        {"Elevation": 0}, "Friction": {"Coefficient": 0.03}, "Time": {"End": 3600}, "Output":
        {"Formats": "none"}, **{key.replace("_", " "): keys for key, keys in more.items()}
    }


def placed_basin(epsg=32631, **more):
    case = basin(Input={"Coordinate system": f"EPSG:{epsg}"}, **more)
    case["Mesh"]["Rectangle"] = f"{EAST}, {NORTH}, {EAST + 100}, {NORTH + 100}"
    return case


def figure(run, pattern):
    """The number that follows the pattern in a run's account."""
    return float(re.search(pattern + r" ?(-?[\d.e+]+)", run.stdout)[1])


def system_of(name):
    system = osr.SpatialReference()
    system.SetFromUserInput(name)
    return system


def write_raster(path, values, west=0, north=100, pixel=10, system=None, no_data=None, unit=None,
                 driver="GTiff"):
    values = np.atleast_2d(values)
    raster = gdal.GetDriverByName("MEM").Create("", *values.shape[::-1], 1, gdal.GDT_Float32)
    raster.SetGeoTransform((west, pixel, 0, north, 0, -pixel))
    if system:
        raster.SetSpatialRef(system_of(system))
    band = raster.GetRasterBand(1)
    band.WriteArray(values)
    if no_data is not None:
        band.SetNoDataValue(no_data)
    if unit:
        band.SetUnitType(unit)
    path.parent.mkdir(exist_ok=True)
    gdal.GetDriverByName(driver).CreateCopy(str(path), raster).FlushCache()
    return path


def write_netcdf(path, axes, variables, form="NETCDF3_CLASSIC"):
    """axes: name -> (values, attributes); variables: name -> (dimensions, values, attributes)."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.Conventions = "CF-1.8"
        file.createDimension("nv", 2)
        for name, (values, _) in axes.items():
            file.createDimension(name, None if name == "time" else len(values))
        every = {name: ((name, ), *axis) for name, axis in axes.items()} | variables
        for name, (dimensions, values, attributes) in every.items():
            packed = "scale_factor" in attributes
            variable = file.createVariable(name, "i2" if packed else "f8", dimensions)
            variable.setncatts(attributes)
            variable[:] = values
    return path


def write_features(path, features, layer="shapes", key="fid"):
    """features: a list of (WKT, attributes). A GeoPackage may get further layers."""
    driver = ogr.GetDriverByName("GPKG" if path.suffix == ".gpkg" else "ESRI Shapefile")
    file = ogr.Open(str(path), 1) if path.exists() else driver.CreateDataSource(str(path))
    shapes = file.CreateLayer(layer, system_of('LOCAL_CS["site",UNIT["metre",1]]'),
                              ogr.CreateGeometryFromWkt(features[0][0]).GetGeometryType(),
                              [f"FID={key}"] if path.suffix == ".gpkg" else [])
    for name, value in features[0][1].items():
        if name != key:
            shapes.CreateField(
                ogr.FieldDefn(name, ogr.OFTString if isinstance(value, str) else ogr.OFTReal))
    for wkt, attributes in features:
        feature = ogr.Feature(shapes.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        for name, value in attributes.items():
            feature.SetFID(value) if name == key else feature.SetField(name, value)
        shapes.CreateFeature(feature)
    return path


def box(west, south, east, north):
    return f"POLYGON(({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))"
