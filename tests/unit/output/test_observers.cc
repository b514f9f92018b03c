#include "made_up_run.h"

#include <dwe/data/rasters/raster.h>
#include <dwe/output/maps/flood_maps.h>

#include <random>

namespace dwe::testing
{
using Layer = output::FloodMaps::Layer;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

namespace
{
class Observers : public ::testing::Test, public MadeUpRun
{
protected:
  /// Uneven steps and two changes of mesh, none of which may show in the results.
  void run()
  {
    start();
    step_through({7, 33});
    remesh(8);
    step_through({34, 80, 91});
    remesh(3);
    step_through({120});
    finish();
  }

  /// The number after the keys, found one after another in summary.json.
  double figure(const std::vector<std::string> &keys) const
  {
    std::string rest = read_file(path("summary.json"));
    for (const std::string &key : keys)
      rest.erase(0, rest.find('"' + key + "\":")).erase(0, key.size() + 3);
    return std::stod(rest);
  }

  std::vector<std::string> times(const std::string &file) const
  {
    std::vector<std::string> list;
    for (const auto &row : rows(file))
      if (list.empty() || list.back() != row[0])
        list.push_back(row[0]);
    return list;
  }

  std::string complaint()
  {
    return refusal<InputError>([&] { open(); });
  }
};

struct Terrain : RasterField
{
  explicit Terrain(double size) : size(size) {}
  double value(const Point &, double) const override { return 0; }
  bool varies_in_space() const override { return true; }
  bool varies_in_time() const override { return false; }
  std::vector<Breakpoint> breakpoints(double, double, const std::vector<Point> &) const override
  {
    return {};
  }
  Box extent() const override { return {{-7, -20}, {120, 101}}; }
  double pixel_size() const override { return size; }
  Point centre_of_pixel(const Point &inside) const override { return inside; }
  std::vector<Polygon> valid_area() const override { return {}; }
  double size;
};
} // namespace

TEST_F(Observers, InterpolateGaugesBetweenSteps)
{
  run();
  const auto table = rows("gauges.csv");
  ASSERT_EQ(table.size(), 2 * 13);
  for (std::size_t i = 0; i < 13; ++i)
  {
    const double depth = std::max(0., (shore(10. * i) - 22) / 50);
    const auto &near = table[2 * i];
    EXPECT_EQ(near[0], std::to_string(10 * i));
    EXPECT_NEAR(std::stod(near[2]), depth, 1e-13);
    EXPECT_NEAR(std::stod(near[3]), 5.22 + depth, 1e-13);
    EXPECT_NEAR(std::stod(near[4]), depth > 0 ? 0.02 : 0, 1e-13);
    EXPECT_EQ(table[2 * i + 1][2], "0");
    EXPECT_NEAR(std::stod(table[2 * i + 1][3]), 5.9, 1e-13);
  }
}

TEST_F(Observers, SumUpEveryStep)
{
  settings.output.gauge_interval = 1000;
  run();
  EXPECT_THAT(times("gauges.csv"), ElementsAre("0", "120"));
  EXPECT_NEAR(figure({"near", "peak_depth"}), 58. / 50, 1e-13);
  EXPECT_NEAR(figure({"near", "arrival_time"}), 27, 1e-12);
  EXPECT_NEAR(figure({"near", "final_level"}), 5.22 + 18. / 50, 1e-13);
  EXPECT_THAT(read_file(path("summary.json")), HasSubstr("\"arrival_time\": null"));
  EXPECT_EQ(figure({"min_depth"}), 0);
  EXPECT_EQ(figure({"max_depth"}), 1.6);
  EXPECT_EQ(figure({"mean_cells"}), (2 * 50 + 3 * 128 + 18) / 6.);
  EXPECT_EQ(figure({"inflow"}), 6400);
  EXPECT_EQ(figure({"outflow"}), 4800);
  EXPECT_EQ(figure({"west", "peak_discharge"}), 160);
  EXPECT_EQ(figure({"west", "volume"}), 1600);
  EXPECT_EQ(figure({"along", "peak_discharge"}), 120);
  EXPECT_EQ(figure({"along", "volume"}), 120 * 120 / 2);
  for (const char *const file : {"balance.csv", "sections.csv"})
  {
    EXPECT_EQ(rows(file).size(), 7);
    EXPECT_THAT(times(file), ElementsAre("0", "7", "33", "34", "80", "91", "120"));
  }
}

TEST_F(Observers, HideNeitherNegativeDepthNorLostWater)
{
  now.flood.signed_depth = true;
  start();
  step_through({10});
  now.volume = 99;
  finish();
  EXPECT_EQ(figure({"min_depth"}), -2);
  EXPECT_EQ(figure({"relative_error"}), 0.01);
}

TEST_F(Observers, TakeTimesWithinRoundingForEqual)
{
  settings.output.gauge_interval = 0.1;
  start();
  step_through({0.1, 0.2, 0.3 - 1e-16, 0.4 + 1e-16});
  finish();
  EXPECT_EQ(rows("gauges.csv").size(), 2 * 5);
  EXPECT_THAT(times("gauges.csv"), ElementsAre("0", "0.1", "0.2", "0.3", "0.4"));
}

TEST_F(Observers, PutTheShoreInProfiles)
{
  run();
  EXPECT_THAT(times("profiles.csv"), ElementsAre("0", "25", "50", "75", "100", "120"));
  bool found = false;
  for (const auto &row : rows("profiles.csv"))
  {
    const double time = std::stod(row[0]);
    const double x = std::stod(row[3]);
    EXPECT_NEAR(std::stod(row[2]), x + 10, 1e-9);
    EXPECT_NEAR(std::stod(row[6]), std::max(0., (shore(time) - x) / 50), 1e-9);
    found = found || (time == 25 && std::abs(x - 25) < 1e-9);
  }
  EXPECT_TRUE(found);
}

TEST_F(Observers, MapEveryStepOnEveryMesh)
{
  const auto maps = std::make_shared<output::FloodMaps>(settings);
  open();
  results->add(maps);
  results->start(now);
  step_through({7, 33});
  remesh(8);
  step_through({80, 91});
  remesh(3);
  step_through({120});
  const auto check = [&](Layer layer, double reach, const auto &exact)
  {
    ASSERT_EQ(maps->grid().count(), 25 * 25);
    for (std::size_t i = 0; i < maps->grid().count(); ++i)
    {
      const double x = 2. + 4 * (i % 25);
      EXPECT_NEAR(maps->value(i, layer), x < reach ? exact(x) : output::FloodMaps::no_data, 1e-5)
          << x;
    }
  };
  check(Layer::max_depth, 80, [](double x) { return (80 - x) / 50; });
  check(Layer::max_level, 80, [](double x) { return 6.6 - x / 100; });
  check(Layer::max_speed, 80, [](double) { return 0.02; });
  check(Layer::max_hazard, 80, [](double x) { return 0.52 * (80 - x) / 50; });
  check(Layer::arrival_time, 75, [](double x) { return x + 5; });
  check(Layer::duration, 75, [](double x) { return std::min(120., 155 - x) - (x + 5); });
}

TEST_F(Observers, CountTheDurationInCellsThatNeverChange)
{
  output::FloodMaps maps(settings);
  move_to(50);
  maps.start(now);
  now.flood.changed.clear();
  now.flood.time = 70;
  maps.accept(now);
  EXPECT_EQ(maps.value(0, Layer::arrival_time), 50);
  EXPECT_EQ(maps.value(0, Layer::duration), 20);
}

TEST_F(Observers, KeepTheReportSmallForAMillionCellsOfNoise)
{
  settings.output.vtu = settings.output.geotiff = settings.output.ugrid = false;
  settings.output.gauges = {};
  settings.output.interval = 3;
  settings.output.raster_size = 0.15;
  settings.sections.clear();
  auto mesh = std::make_shared<Mesh>(*square(708));
  now.flood.mesh = mesh;
  move_to(0);
  std::mt19937 random(1);
  for (std::size_t cell = 0; cell < mesh->cells.size(); ++cell)
  {
    mesh->cells[cell].bed.fill(random() / 4e9);
    now.flood.v[cell].fill(random() / 4e9);
  }
  start();
  now.step = now.flood.time = 120;
  results->accept(now);
  finish();
  const std::string page = read_file(path("report.html"));
  EXPECT_THAT(page.size(), AllOf(::testing::Gt(4e6), ::testing::Lt(15e6)));
  EXPECT_TRUE(page.find("\"time\":0.0}") != std::string::npos);
  EXPECT_TRUE(page.find("\"time\":120.0}") != std::string::npos);
}

TEST_F(Observers, PlanRoundIntervals)
{
  for (const auto &[end, interval] :
       {std::pair{2., "0.1"}, {9, "0.5"}, {600, "30"}, {1200, "60"}, {86400, "3600"}})
  {
    settings.time.end = end;
    settings.output.interval.reset();
    EXPECT_EQ(plan_output(settings, *now.flood.mesh, notes).at("Output/Interval"), interval);
  }
}

TEST_F(Observers, PlanPixelsOnTheTerrainsGrid)
{
  // The cells have 200 m², so 64 pixels to a cell are 1.77 m wide.
  for (const auto &[pixel, size] : {std::pair{3., 3.}, {0.25, 2.}, {100., 25.}})
  {
    settings.terrain.elevation = std::make_shared<Terrain>(pixel);
    settings.output.raster_size.reset();
    plan_output(settings, *now.flood.mesh, notes);
    output::FloodMaps maps(settings);
    maps.start(now);
    EXPECT_EQ(maps.grid().size, size);
    EXPECT_EQ(std::remainder(maps.grid().corner.x + 7, size), 0);
    EXPECT_EQ(maps.grid().corner.y, 101);
  }
}

TEST_F(Observers, RefuseWhatCannotBeWrittenBeforeTheFirstStep)
{
  const Settings good = settings;
  const auto expect = [&](const std::string &text)
  {
    EXPECT_THAT(complaint(), HasSubstr(text));
    settings = good;
  };
  settings.output.gauges.points.push_back({"lost", {150, 0}});
  expect("gauge lost");
  settings.output.gauges.points.push_back({"near", {1, 1}});
  expect("two gauges are called 'near'");
  settings.sections = {{"away", {{-5, 0}, {-5, 50}}, {"case.prm", 12}}};
  expect("case.prm:12: section 'away'");
  settings.output.interval = 1e-3;
  expect("Set 'Interval' to 0.02 or more");
  settings.output.gauge_interval = 1e-9;
  expect("'Gauge interval'");
  settings.output.raster_size = 1e-9;
  expect("'Raster size'");
  EXPECT_FALSE(std::filesystem::exists(settings.output.directory));
}
} // namespace dwe::testing
