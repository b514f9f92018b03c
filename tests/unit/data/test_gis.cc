#include <case_fixture.h>

#include <arpa/inet.h>
#include <gdal.h>
#include <gdal_utils.h>
#include <netcdf.h>
#include <unistd.h>

#include <atomic>
#include <thread>

namespace dwe::testing
{
namespace
{
constexpr double gap = std::numeric_limits<double>::quiet_NaN();

/// A GeoTIFF of three columns. As it stands, z = x/10 + y at the centres of (0, 0) to (30, 20).
struct Tiff
{
  std::vector<std::vector<double>> bands{{15.5, 16.5, 17.5, 5.5, 6.5, 7.5}};
  std::array<double, 6> placement{0, 10, 0, 20, 0, -10};
  GDALDataType type = GDT_Float32;
  std::string system;
  std::function<void(GDALRasterBandH)> label = [](GDALRasterBandH) {};
};

class Gis : public CaseTest
{
protected:
  void write_tiff(const std::string &name, Tiff tiff)
  {
    GDALAllRegister();
    const int rows = tiff.bands[0].size() / 3;
    GDALDatasetH file = GDALCreate(GDALGetDriverByName("GTiff"), write(name, "").c_str(), 3, rows,
                                   tiff.bands.size(), tiff.type, nullptr);
    GDALSetGeoTransform(file, tiff.placement.data());
    if (!tiff.system.empty())
      GDALSetProjection(file, tiff.system.c_str());
    for (std::size_t i = 0; i < tiff.bands.size(); ++i)
    {
      GDALRasterBandH band = GDALGetRasterBand(file, i + 1);
      tiff.label(band);
      EXPECT_EQ(GDALRasterIO(band, GF_Write, 0, 0, 3, rows, tiff.bands[i].data(), 3, rows,
                             GDT_Float64, 0, 0),
                CE_None);
    }
    GDALClose(file);
  }

  std::shared_ptr<const RasterField> terrain(const Tiff &tiff, Strings more = {})
  {
    write_tiff("dem.tif", tiff);
    more.emplace_back("Terrain/Elevation=dem.tif");
    return read(more).rasters.at(0);
  }

  Geometry gauges(const std::string &name, const std::string &bytes, Strings more = {})
  {
    write(name, bytes);
    more.push_back("Output/Gauges=" + name);
    return settings(more).output.gauges;
  }

  /// Converts GeoJSON with ogr2ogr's arguments.
  void write_vector(const std::string &name, const std::string &json, Strings arguments)
  {
    GDALAllRegister();
    std::vector<char *> list;
    for (std::string &argument : arguments)
      list.push_back(argument.data());
    list.push_back(nullptr);
    GDALVectorTranslateOptions *const options = GDALVectorTranslateOptionsNew(list.data(), nullptr);
    GDALDatasetH source =
        GDALOpenEx(write("source.json", json).c_str(), GDAL_OF_VECTOR, nullptr, nullptr, nullptr);
    GDALClose(GDALVectorTranslate((scratch.path / "site" / name).c_str(), nullptr, 1, &source,
                                  options, nullptr));
    GDALClose(source);
    GDALVectorTranslateOptionsFree(options);
  }

  const std::string grid_header = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n";
};

std::string point_json(const std::string &coordinates)
{
  return R"({"type": "Feature", "properties": {"Name": "weir"},
             "geometry": {"type": "Point", "coordinates": [)" +
         coordinates + "]}}";
}

TEST_F(Gis, EveryLayoutGivesTheSamePlane)
{
  std::vector<Tiff> forms(5);
  forms[1].bands = {{5.5, 6.5, 7.5, 15.5, 16.5, 17.5}}; // South-up.
  forms[1].placement = {0, 10, 0, 0, 0, 10};
  forms[2].bands = {{18, 19, 20, 13, 14, 15, 8, 9, 10, 3, 4, 5}}; // Not square.
  forms[2].placement[5] = -5;
  forms[3].bands = {{21, 23, 25, 1, 3, 5}}; // Packed.
  forms[3].type = GDT_Int16;
  forms[3].label = [](GDALRasterBandH band)
  {
    GDALSetRasterScale(band, 0.5);
    GDALSetRasterOffset(band, 5);
  };
  forms[4].bands = {{5.5, 15.5, 25.5, 6.5, 16.5, 26.5, 7.5, 17.5, 27.5}}; // Turned.
  forms[4].placement = {0, 0, 10, 0, 10, 0};
  for (const Tiff &form : forms)
  {
    const auto bed = terrain(form);
    EXPECT_EQ(bed->value({15, 15}, 0), 16.5);
    EXPECT_NEAR(bed->value({11, 8}, 0), 9.1, 1e-14);
    EXPECT_EQ(bed->extent().upper.x, 30);
  }
  EXPECT_EQ(terrain(forms[2])->pixel_size(), 5);
}

TEST_F(Gis, ConstantRasterGivesTheNumber)
{
  Tiff tiff;
  tiff.bands = {{0.03, 0.03, gap, 0.03, 0.03, 0.03}};
  write_tiff("n.tif", tiff);
  write("n.asc", grid_header + "NODATA_value 0\n0.03 0.03 0\n0.03 0.03 0.03\n");
  for (const std::string file : {"n.tif", "n.asc"})
  {
    const FieldPtr n = settings({"Friction/Coefficient=" + file}).friction.coefficient;
    for (int i = 0; i < 100; ++i)
      EXPECT_EQ(n->value({0.31 * i, 0.2 * i}, 0), 0.03);
  }
}

TEST_F(Gis, AnyNoDataIsLeftOut)
{
  for (const auto &[value, declared] : {std::pair{0., true},
                                        {-3.4028234663852886e38, true},
                                        {gap, true},
                                        {gap, false},
                                        {-9999., false}})
  {
    Tiff tiff;
    tiff.bands[0][2] = value;
    if (declared)
      tiff.label = [mark = value](GDALRasterBandH band) { GDALSetRasterNoDataValue(band, mark); };
    const auto bed = terrain(tiff);
    EXPECT_EQ(notes.warnings.size(), value == -9999 ? 1U : 0U);
    EXPECT_EQ(bed->value({20, 15}, 0), 16.5);
    EXPECT_EQ(bed->value({28, 15}, 0), 7.5);
    EXPECT_EQ(bed->valid_area().at(0).outer.size(), 6U);
  }
  EXPECT_EQ(terrain({}, {"Input/No-data value=17.5"})->value({20, 15}, 0), 16.5);
}

TEST_F(Gis, ValidAreaHasHoles)
{
  Tiff tiff;
  tiff.bands = {{1, 1, 1, 1, gap, 1, 1, 1, 1}};
  const std::vector<Polygon> area = terrain(tiff)->valid_area();
  ASSERT_EQ(area.size(), 1U);
  ASSERT_EQ(area[0].holes.size(), 1U);
  for (const Point &corner : area[0].holes[0])
    EXPECT_DOUBLE_EQ(norm(corner - Point{15, 5}), std::sqrt(50.));
}

TEST_F(Gis, NearGapsAreCountedAndFarOnesRefused)
{
  const auto bed = terrain({}, {"Mesh/Size=50"});
  EXPECT_EQ(bed->value({85, 5}, 0), 7.5);
  bed->report(notes);
  EXPECT_THAT(notes.warnings, ElementsAre(AllOf(HasSubstr("1 samples"), HasSubstr("60 m"))));
  EXPECT_THAT(error_of([&] { bed->value({530, 5}, 0); }), HasSubstr("500 m outside"));
}

TEST_F(Gis, HugeRasterIsReadOnlyWhereAsked)
{
  write_tiff("dem.tif", {});
  write("huge.vrt", R"(<VRTDataset rasterXSize="2000000" rasterYSize="2000000">
    <GeoTransform>0, 10, 0, 20, 0, -10</GeoTransform><VRTRasterBand dataType="Float32">
    <SimpleSource><SourceFilename relativeToVRT="1">dem.tif</SourceFilename>
    <SrcRect xOff="0" yOff="0" xSize="3" ySize="2"/><DstRect xOff="63" yOff="0" xSize="3" ySize="2"/>
    </SimpleSource></VRTRasterBand></VRTDataset>)");
  const auto bed = read({"Terrain/Elevation=huge.vrt"}).rasters.at(0);
  EXPECT_EQ(bed->value({640, 15}, 0), 16); // Between two tiles.
  EXPECT_THAT(error_of([&] { bed->valid_area(); }), HasSubstr("limit"));
}

TEST_F(Gis, TextGridsAreDecodedAndChecked)
{
  const std::string grid = grid_header + "1 2 NaN\r\n4,5 5 6\r\n";
  for (const std::string &bytes : {grid, "\xEF\xBB\xBF" + grid, utf16(grid)})
  {
    write("dem.asc", bytes);
    const FieldPtr bed = settings({"Terrain/Elevation=dem.asc"}).terrain.elevation;
    EXPECT_EQ(bed->value({5, 5}, 0), 4.5);
    EXPECT_EQ(bed->value({20, 15}, 0), 2);
  }
  for (const Strings &fault : {Strings{"1 2 3\n4 n/a 6\n", "dem.asc:7: 'n/a'"},
                               {"1 2 3\n4 5\n", "5 values"},
                               {"1 2 3 3\n4 5 6\n", "7 values"},
                               {"-9999 -9999 -9999\n-9999 -9999 -9999\n", "no data at all"}})
  {
    write("dem.asc", grid_header + fault[0]);
    EXPECT_THAT(refusal({"Terrain/Elevation=dem.asc"}), HasSubstr(fault[1]));
  }
}

TEST_F(Gis, DegreesAreNeverRunAsMetres)
{
  Tiff tiff;
  tiff.placement = {8.9985, 0.001, 0, 0.0015, 0, -0.001};
  EXPECT_THAT(error_of([&] { terrain(tiff); }),
              HasSubstr("gdalwarp -s_srs EPSG:4326 -t_srs EPSG:32632"));
  EXPECT_EQ(terrain(tiff, {"Input/Coordinate system=local"})->pixel_size(), 0.001);
  tiff.system = "EPSG:4326";
  EXPECT_THAT(error_of([&] { terrain(tiff); }), HasSubstr("gdalwarp -t_srs EPSG:32632"));
  // Zone 32 has its origin at 9 degrees east on the equator.
  const auto bed = terrain(tiff, {"Input/Coordinate system=EPSG:32632"});
  EXPECT_EQ(bed->value({500000, 0}, 0), 6.5);
  EXPECT_NEAR(bed->pixel_size(), 110.574 * 0.9996, 0.01);
  tiff = {};
  tiff.system = "EPSG:3857";
  EXPECT_THAT(error_of([&] { terrain(tiff); }), HasSubstr("Web Mercator"));
}

TEST_F(Gis, FeetAreConvertedOrRefused)
{
  Tiff tiff;
  EXPECT_DOUBLE_EQ(terrain(tiff, {"Input/Elevation unit=ft"})->value({5, 5}, 0), 5.5 * 0.3048);
  tiff.system = "EPSG:2263";
  EXPECT_THAT(error_of([&] { terrain(tiff, {"Input/Elevation unit=ft"}); }),
              AllOf(HasSubstr("foot"), HasSubstr("gdalwarp")));
  EXPECT_THAT(error_of([&] { terrain(tiff, {"Input/Coordinate system=EPSG:32618"}); }),
              HasSubstr("Elevation unit"));
  tiff.system = "EPSG:26918+6360";
  EXPECT_NEAR(terrain(tiff)->value({5, 5}, 0), 5.5 * 1200 / 3937, 1e-12);
  tiff.system = "";
  tiff.label = [](GDALRasterBandH band) { GDALSetRasterUnitType(band, "ft"); };
  EXPECT_DOUBLE_EQ(terrain(tiff)->value({5, 5}, 0), 5.5 * 0.3048);
}

TEST_F(Gis, LayersAreReprojectedToTheTerrain)
{
  write("dem.asc", grid_header + "1 2 3 4 5 6\n");
  write("dem.prj", "Projection UTM\nZone 56\nDatum WGS84\nUnits METERS\nYshift 10000000\n");
  write_vector("a.shp", point_json("153, 0"), {"-t_srs", "EPSG:32655"});
  write("b.geojson", point_json("153, 0"));
  write("c.csv", "name,lat,lon\nweir,0,153\n");
  for (const std::string file : {"a.shp", "b.geojson", "c.csv"})
  {
    const Settings s = settings({"Terrain/Elevation=dem.asc", "Output/Gauges=" + file});
    EXPECT_EQ(s.output.gauges.points.at(0).name, "weir");
    EXPECT_LT(norm(s.output.gauges.points[0].point - Point{5e5, 1e7}), 1e-3) << file;
  }
  EXPECT_THAT(refusal({"Output/Gauges=b.geojson"}), HasSubstr("ogr2ogr"));
  EXPECT_THAT(refusal({"Output/Gauges=c.csv"}), HasSubstr("degrees"));
  EXPECT_EQ(gauges("d.geojson", point_json("500, 20")).points.at(0).point.x, 500);
}

TEST_F(Gis, OneOfSeveralLayersMustBeNamed)
{
  write_vector("a.gpkg", point_json("1, 2"), {"-a_srs", "EPSG:27700", "-nln", "old"});
  write_vector("a.gpkg", point_json("3, 4"), {"-a_srs", "EPSG:27700", "-nln", "new", "-update"});
  EXPECT_THAT(refusal({"Output/Gauges=a.gpkg"}), HasSubstr("old, new"));
  EXPECT_EQ(settings({"Output/Gauges=a.gpkg|layername=new"}).output.gauges.points.at(0).point.x, 3);
}

TEST_F(Gis, RainFollowsBands)
{
  Tiff tiff;
  tiff.bands = {{10, 10, 10}, {20, 40, gap}};
  write_tiff("rain.tif", tiff);
  EXPECT_THAT(refusal({"Rain/Intensity=rain.tif"}), HasSubstr("Band interval"));
  const FieldPtr rain = settings({"Rain/Intensity=rain.tif", "Rain/Band interval=10 min"}).rain;
  EXPECT_DOUBLE_EQ(rain->value({10, 15}, 600), 10 * mm_per_hour);
  EXPECT_DOUBLE_EQ(rain->value({10, 15}, 601), 30 * mm_per_hour);
  EXPECT_EQ(rain->value({25, 15}, 601), 0);
  EXPECT_EQ(rain->value({10, 15}, 1201), 0);
  EXPECT_EQ(rain->breakpoints(0, 7200, {}).size(), 2U);
}

TEST_F(Gis, RainFollowsANetCdfTimeAxis)
{
  int file = 0;
  ASSERT_EQ(nc_create(write("rain.nc", "").c_str(), NC_CLOBBER | NC_NETCDF4, &file), NC_NOERR);
  std::vector<int> axes;
  const auto put = [&](const char *name, int rank, const int *shape, const std::string &units,
                       const std::vector<double> &values)
  {
    int variable = 0;
    nc_def_var(file, name, NC_DOUBLE, rank, shape, &variable);
    nc_put_att_text(file, variable, "units", units.size(), units.data());
    if (const char axis = std::toupper(name[0]); rank == 1)
      nc_put_att_text(file, variable, "axis", 1, &axis);
    nc_put_var_double(file, variable, values.data());
  };
  for (const char *const name : {"time", "y", "x"})
  {
    nc_def_dim(file, name, 2, &axes.emplace_back());
    put(name, 1, &axes.back(), name[0] == 't' ? "minutes since 2024-01-01 00:00:00" : "m",
        {30, 90});
  }
  put("rain", 3, axes.data(), "mm min-1", {1, 1, 2, 2, 3, 3, 4, 4});
  put("other", 3, axes.data(), "K", std::vector<double>(8, 0));
  nc_close(file);
  EXPECT_THAT(refusal({"Friction/Coefficient=rain.nc"}), HasSubstr("rain.nc with variable: "));
  const FieldPtr rain = settings({"Rain/Intensity=NETCDF:\"rain.nc\":rain",
                                  "Rain/Interpolation=linear", "Time/Reference date=2024-01-01"})
                            .rain;
  EXPECT_EQ(rain->value({30, 90}, 1700), 0);
  EXPECT_DOUBLE_EQ(rain->value({30, 90}, 3600), 180 * mm_per_hour);
}

TEST_F(Gis, TablesOfPointsHaveColumnsInAnyOrder)
{
  for (const char *const table :
       {"ID,X,Y\n1,50.5,10\n2,60,20\n", "y, x, z, id\n10, 50.5, 9, 1\n20, 60, 9, 2\n",
        "Gauges\nEasting (m);Northing (m)\n50,5;10\n60;20\n", "50.5 10\n60 20\n",
        "1,50.5,10\n2,60,20\n", "50.5,10,7\n60,20,7\n", "x (km),y (km)\n0.0505,0.01\n0.06,0.02\n",
        "WKT,id\n\"POINT (50.5 10)\",1\n\"POINT (60 20)\",2\n", "POINT(50.5 10)\nPOINT(60 20)\n"})
  {
    const std::vector<NamedPoint> points = gauges("g.csv", table).points;
    ASSERT_EQ(points.size(), 2U) << table;
    EXPECT_EQ(points[1].name, "2") << table;
    EXPECT_LT(norm(points[0].point - Point{50.5, 10}), 1e-12) << table;
  }
  EXPECT_EQ(gauges("g.csv", "Old mill,1,2\n").points.at(0).name, "Old mill");
  EXPECT_EQ(gauges("g.csv", "\xEC\xEE\xF1\xF2,1,2\n", {"Input/Encoding=CP1251"}).points.at(0).name,
            "мост");
  EXPECT_THAT(error_of([&] { gauges("g.csv", "id,x,y\na,1,2\na,3,4\n"); }), HasSubstr("id 'a'"));
}

TEST_F(Gis, TablesAndGlobsBecomeWhatTheKeyExpects)
{
  write("houses/a.csv", "0,0\n4,0\n4,0\n4,4\n0,0\n");
  write("houses/b.csv", "id,x,y\n1,5,5\n1,6,5\n1,6,6\n2,7,7\n2,8,7\n2,8,8\n");
  const Settings s =
      settings({"Zone a/Location=houses/*.csv", "Mesh/Breaklines=houses/b.csv",
                "Source s/Location=houses/a.csv", "Source s/Discharge=1",
                "Mesh/Outline=polygon z((0 0 1,9 0 1,9 9 1,0 0 1),(5 1 1,8 1 1,8 4 1))"});
  ASSERT_EQ(s.zones.at(0).location.geometry.polygons.size(), 3U);
  EXPECT_EQ(s.zones[0].location.geometry.polygons[0].outer.size(), 3U);
  EXPECT_EQ(s.mesh.breaklines.lines.size(), 2U);
  EXPECT_EQ(s.sources.at(0).location.polygons.size(), 1U);
  EXPECT_EQ(s.mesh.outline.polygons.at(0).holes.size(), 1U);
}

TEST_F(Gis, BadShapesAreRefusedQuietly)
{
  write("junk.shp", "junk");
  ::testing::internal::CaptureStderr();
  for (const Strings &fault : {Strings{"POLYGON((0 0, 1 0, 1 1)", "not valid WKT"},
                               {"POLYGON((0 0, 1 0, 1 1)) x", "not valid WKT"},
                               {"POLYGON((0 0, 1.2.3 0, 1 1))", "WKT"},
                               {"POLYGON((0 0, 1 1, 1 0, 0 1))", "crosses itself"},
                               {"POLYGON((0 0, 1 1, 0 0))", "too few points"},
                               {"LINESTRING(0 0, 1 1)", "polygons are needed"},
                               {"POLYGON EMPTY", "no shapes"},
                               {"houses/*.csv", "no file"},
                               {"junk.shp", "cannot read"}})
    EXPECT_THAT(refusal({"Mesh/Outline=" + fault[0]}), HasSubstr(fault[1]));
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

/// A server on the loopback address that counts its visitors and has no files.
class Listener
{
public:
  Listener() : server(socket(AF_INET, SOCK_STREAM, 0))
  {
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof(address);
    auto *const generic = reinterpret_cast<sockaddr *>(&address);
    if (bind(server, generic, size) != 0 || listen(server, 8) != 0 ||
        getsockname(server, generic, &size) != 0)
      throw std::runtime_error("cannot listen on the loopback address");
    url = "http://127.0.0.1:" + std::to_string(ntohs(address.sin_port)) + "/dem.tif";
    setenv("no_proxy", "127.0.0.1", 1);
    thread = std::thread([this] { serve(); });
  }
  Listener(const Listener &) = delete;
  Listener &operator=(const Listener &) = delete;
  ~Listener()
  {
    shutdown(server, SHUT_RDWR);
    thread.join();
    close(server);
  }

  std::string url;
  std::atomic<int> visits = 0;

private:
  void serve()
  {
    const std::string reply = "HTTP/1.0 404 Not Found\r\nContent-Length: 0\r\n\r\n";
    std::array<char, 4096> request{};
    for (int client = 0; (client = accept(server, nullptr, nullptr)) >= 0; close(client))
    {
      ++visits;
      recv(client, request.data(), request.size(), 0);
      send(client, reply.data(), reply.size(), MSG_NOSIGNAL);
    }
  }

  int server;
  std::thread thread;
};

TEST_F(Gis, NetworkIsReachedOnlyIfAllowed)
{
  const Listener listener;
  const auto vrt = [](const std::string &source)
  {
    return R"(<VRTDataset rasterXSize="1" rasterYSize="1"><GeoTransform>0,9,0,9,0,-9</GeoTransform>
      <VRTRasterBand dataType="Byte"><SimpleSource><SourceFilename relativeToVRT="1">)" +
           source + "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>";
  };
  write("inner.vrt", vrt("/vsicurl/" + listener.url));
  write("outer.vrt", vrt("inner.vrt"));
  write("shapes.vrt", "<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>" + listener.url +
                          "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>");
  for (const std::string &name : Strings{listener.url, "/vsicurl/" + listener.url, "outer.vrt"})
    EXPECT_THAT(refusal({"Terrain/Elevation=" + name}), HasSubstr("Allow network"));
  EXPECT_THAT(refusal({"Mesh/Outline=shapes.vrt"}), HasSubstr("Allow network"));
  EXPECT_EQ(listener.visits, 0);
  EXPECT_THAT(refusal({"Terrain/Elevation=/vsicurl/" + listener.url, "Input/Allow network=true"}),
              HasSubstr("cannot read"));
  EXPECT_GT(listener.visits, 0);
}
} // namespace
} // namespace dwe::testing
