#include "cases.h"

#include <dwe/mesh/geometry/planar.h>

#include <random>

namespace dwe::testing
{
namespace
{
/// A disc of whole pixels.
Line staircase(double radius)
{
  Line ring;
  for (const int half : {1, -1})
    for (int row = -static_cast<int>(radius); row < radius; ++row)
    {
      const double x = std::round(std::sqrt(radius * radius - (row + 0.5) * (row + 0.5)));
      for (const int step : {0, 1})
        if (const Point p = Point{50, 50} + half * Point{x, 1. * row + step};
            ring.empty() || norm(p - ring.back()) > 0)
          ring.push_back(p);
    }
  return ring;
}

Polygon random_house(std::mt19937 &random, const Point &origin)
{
  const auto uniform = [&](double low, double high)
  { return low + (high - low) * (static_cast<double>(random()) / std::mt19937::max()); };
  // Half of them stand nearly on a grid, so that their walls nearly coincide.
  const bool aligned = random() % 2 == 0;
  const auto jitter = [&] { return uniform(-1, 1) * std::pow(10, uniform(-9, 0)); };
  const auto place = [&](double low, double high)
  { return aligned ? 5 * std::round(uniform(low, high) / 5) + jitter() : uniform(low, high); };
  const double angle = aligned ? jitter() / 10 : uniform(0, M_PI);
  const Point corner = origin + Point{place(-5, 100), place(-5, 100)};
  const Point a = place(4, 20) * Point{std::cos(angle), std::sin(angle)};
  const Point b = place(4, 20) * Point{-std::sin(angle), std::cos(angle)};
  return {{corner, corner + a, corner + a + b, corner + b}, {}};
}
} // namespace

TEST(Lattice, HasRisingDiagonals)
{
  Settings settings = lattice(1);
  settings.mesh.subdivisions = {5, 4};
  const Mesh mesh = build(settings);
  expect_sound(mesh);
  ASSERT_EQ(mesh.cells.size(), 40U);
  for (unsigned int side = 0; side < 120; ++side)
  {
    const Point along = segment(mesh, side).to - segment(mesh, side).from;
    EXPECT_GE(along.x * along.y, 0);
    EXPECT_DOUBLE_EQ(mesh.area(side / 3), 250);
  }
}

TEST(Lattice, IsNumberedAlongAHilbertCurve)
{
  const Mesh mesh = build(lattice(32));
  for (unsigned int c = 1; c < mesh.cells.size(); ++c)
    ASSERT_LT(norm(mesh.centre(c) - mesh.centre(c - 1)), 2 * 100. / 32);
}

TEST(Generation, FollowsZonesHolesAndLocalSizes)
{
  Settings settings = square(10);
  add_zone(settings, {block(10, 10, 40, 30)}).mesh_size = 2;
  add_zone(settings, {block(60, 60, 80, 90)}).hole = true;
  add_zone(settings, {block(90, 20, 130, 43)});
  const Mesh mesh = build(settings);
  expect_sound(mesh);
  EXPECT_NEAR(area_of(mesh), 10000 - 600, 1e-8);
  EXPECT_NEAR(area_of(mesh, 0), 600, 1e-8);
  EXPECT_NEAR(area_of(mesh, 2), 230, 1e-8);
  EXPECT_NEAR(boundary_length(mesh, Mesh::no_boundary), 500, 1e-8);
  EXPECT_GT(least_angle(mesh), 20);
  const auto fine = std::count_if(mesh.cells.begin(), mesh.cells.end(),
                                  [&](const Mesh::Cell &cell)
                                  { return mesh.regions[cell.region] == std::vector{0U}; });
  EXPECT_NEAR(fine, 600 / std::sqrt(3.), 50);
}

TEST(Generation, IsRepeatableAndTheSameAtMapCoordinates)
{
  Settings settings = square(7);
  const Mesh first = build(settings);
  const Mesh second = build(settings);
  ASSERT_EQ(first.vertices.size(), second.vertices.size());
  for (std::size_t v = 0; v < first.vertices.size(); ++v)
    ASSERT_EQ(norm(first.vertices[v] - second.vertices[v]), 0);
  settings.mesh.rectangle = Box{{382250, 6354265}, {382350, 6354365}};
  EXPECT_EQ(build(settings).cells.size(), first.cells.size());
}

TEST(Generation, KeepsAChannelFarNarrowerThanTheCells)
{
  Settings settings = square(25);
  add_zone(settings, {block(50, 0, 50.5, 100)});
  const Mesh mesh = build(settings);
  EXPECT_NEAR(area_of(mesh, 0), 50, 1e-8);
  EXPECT_GT(least_angle(mesh), 10);
}

TEST(Generation, ClosesHairlineGapsBetweenHouses)
{
  Settings settings = square(5);
  add_zone(settings,
           {block(20, 20, 40, 40), block(40.001, 20.002, 60, 40), block(0.01, 60, 20, 80)})
      .hole = true;
  const Mesh mesh = build(settings);
  EXPECT_NEAR(area_of(mesh), 10000 - 1200, 0.1);
  EXPECT_NEAR(boundary_length(mesh, Mesh::no_boundary), 400 + 40 + 120, 0.1);
  EXPECT_GT(least_angle(mesh), 25);
}

TEST(Generation, MeshesRandomOverlappingHouses)
{
  const char *const wanted = std::getenv("DWE_TOWNS");
  for (int seed = 0; seed < (wanted != nullptr ? std::atoi(wanted) : 12); ++seed)
  {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const Point origin = seed % 2 == 0 ? Point{} : Point{382250.3, 6354265.7};
    Settings settings = square(4 + seed % 5);
    settings.mesh.rectangle = Box{origin, origin + Point{100, 100}};
    for (int zone = 0; zone < 3; ++zone)
    {
      std::vector<Polygon> houses(15);
      for (Polygon &house : houses)
        house = random_house(random, origin);
      add_zone(settings, houses).raise_by = field(3);
    }
    const Mesh mesh = build(settings);
    expect_sound(mesh);
    EXPECT_NEAR(area_of(mesh), 10000, 1e-4);
    EXPECT_NEAR(boundary_length(mesh, Mesh::no_boundary), 400, 1e-5);
    EXPECT_GT(least_angle(mesh), 3);

    // A cell is in a zone if it is inside one of its houses by more than snapping can undo.
    for (unsigned int c = 0; c < mesh.cells.size(); c += 7)
      for (unsigned int z = 0; z < 3; ++z)
      {
        double depth = -100;
        for (const Polygon &house : settings.zones[z].location.geometry.polygons)
        {
          double inside = 100;
          for (const Segment &wall : sides({house}))
            inside = std::min(inside, cross(wall.to - wall.from, mesh.centre(c) - wall.from) /
                                          wall.length());
          depth = std::max(depth, inside);
        }
        const std::vector<unsigned int> &zones = mesh.regions[mesh.cells[c].region];
        ASSERT_TRUE(std::abs(depth) < *settings.mesh.size / 4 ||
                    (depth > 0) == std::binary_search(zones.begin(), zones.end(), z));
      }

    settings.zones[seed % 3].hole = true;
    const Mesh repaired = build(for_finite_volumes(settings));
    expect_sound(repaired);
    EXPECT_NEAR(area_of(repaired), 10000 - area_of(mesh, seed % 3), 1e-4);
    EXPECT_GT(least_weight(repaired), seed % 2 == 0 ? -1e-10 : -1e-7);
  }
}

TEST(Generation, TakesShapesThatCrossThemselvesOrTouchAtAPoint)
{
  Settings settings = square(5);
  add_zone(settings, {{{{10, 10}, {30, 30}, {30, 10}, {10, 30}}, {}}});
  add_zone(settings,
           {block(50, 50, 60, 60), block(60, 60, 70, 70), {{{100, 20}, {90, 25}, {90, 15}}, {}}})
      .hole = true;
  add_zone(settings, {block(52, 52, 60, 58)});
  settings.origins["Zone 3/Hole"] = {};
  settings.mesh.breaklines.lines = {
      {{-10, 80}, {55, 55}}, {{20, 60}, {25, 90}}, {{70, 5}, {80, 9}}};
  const Mesh mesh = build(for_finite_volumes(settings));
  expect_sound(mesh);
  EXPECT_NEAR(area_of(mesh, 0), 200, 1e-8);
  EXPECT_NEAR(area_of(mesh), 10000 - 250 + 48, 1);
  EXPECT_GT(least_angle(mesh), 10);
}

TEST(Generation, PartsTheVertexAtWhichTwoHolesTouch)
{
  Settings settings = lattice(4);
  add_zone(settings, {block(25, 25, 50, 50), block(50, 50, 75, 75)}).hole = true;
  const Mesh mesh = build(settings);
  expect_sound(mesh);
  EXPECT_EQ(mesh.vertices.size(), 26U);
  EXPECT_EQ(boundary_length(mesh, Mesh::no_boundary), 600);
}

TEST(Generation, JoinsTheTilesOfAnOutlineAndThinsADenseOne)
{
  Settings settings = flat_case();
  settings.mesh.size = 5;
  settings.mesh.outline.polygons = {block(0, 0, 50, 50), block(50, 10, 80, 40),
                                    block(40, 20, 60, 70)};
  EXPECT_NEAR(area_of(build(settings)), 2500 + 900 + 500, 1e-8);

  Line circle;
  for (int i = 0; i < 5000; ++i)
    circle.push_back(50 * Point{std::cos(M_PI * i / 2500), std::sin(M_PI * i / 2500)});
  settings.mesh.outline.polygons = {{circle, {}}};
  const Mesh mesh = build(settings);
  EXPECT_NEAR(area_of(mesh) / (2500 * M_PI), 1, 2e-3);
  EXPECT_LT(mesh.cells.size(), 1200U);
}

TEST(RasterOutline, IsSmoothedAndKeepsItsArea)
{
  Polygon disc{staircase(40), {block(40, 40, 60, 60).outer, block(30, 50, 31, 51).outer}};
  const double expected = area(disc) + 1;
  Settings settings = flat_case();
  settings.terrain.elevation = std::make_shared<Pixels>([](const Point &p) { return p.x; },
                                                        std::vector{disc, block(0, 0, 2, 2)});
  settings.mesh.size = 8;
  Notes notes;
  const Mesh mesh = build_mesh(settings, notes);
  EXPECT_NEAR(area_of(mesh), expected, 1e-3 * expected);
  EXPECT_NEAR(boundary_length(mesh, Mesh::no_boundary), 80 * M_PI + 80, 3);
  EXPECT_GT(least_angle(mesh), 25);
  EXPECT_THAT(notes.warnings, AllOf(Contains(HasSubstr("left out: 1, with 4 m²")),
                                    Contains(HasSubstr("from their rims: 1, with 1 m²")),
                                    Contains(HasSubstr("with walls: 1, with 400 m²"))));
}

TEST(RasterOutline, KeepsCornersAndTakesItsSizeFromThePixel)
{
  Settings settings = flat_case();
  settings.terrain.elevation =
      std::make_shared<Pixels>([](const Point &) { return 0; }, std::vector{block(0, 0, 30, 20)});
  Notes notes;
  // Pools want four pixels, but the mesh must keep 200 cells.
  EXPECT_EQ(build_mesh(settings, notes).size, 2.6);
  settings.terrain.subgrid = 0;
  EXPECT_EQ(build_mesh(settings, notes).size, 1);
  EXPECT_THAT(notes.facts, Contains(HasSubstr("it is 1 m, from the terrain's pixels")));
  settings.mesh.size = 7;
  EXPECT_NEAR(boundary_length(build(settings), Mesh::no_boundary), 100, 1e-9);
}

TEST(RasterOutline, TakesTheBedFromTheRimWhereItPassesBeyondTheData)
{
  Polygon notched = block(0, 0, 60, 60);
  notched.outer.insert(notched.outer.begin() + 1, {{28, 0}, {28, 5}, {33, 5}, {33, 0}});
  const auto terrain = [](const Point &p)
  {
    if (p.y < -1e-9 || (p.x > 28.001 && p.x < 32.999 && p.y < 4.999))
      throw InputError({}, "no data", "");
    return 7.;
  };
  Settings settings = flat_case();
  settings.terrain.elevation = std::make_shared<Pixels>(terrain, std::vector{notched});
  settings.mesh.size = 15;
  settings.mesh.refinements = 2;
  for (const Mesh::Cell &cell : build(settings).cells)
    ASSERT_EQ(cell.bed, (Corners{7, 7, 7}));
  settings.mesh.rectangle = Box{{0, 0}, {60, 60}};
  EXPECT_EQ(refusal(settings), "no data");
}

TEST(Limits, AreCheckedBeforeMeshing)
{
  Settings settings = square(0.001);
  settings.origins["Mesh/Size"] = {"case.prm", 3};
  EXPECT_THAT(refusal(settings), HasSubstr("case.prm:3: Mesh/Size would give about 2.3e+10 cells"));
  settings = square(10);
  add_zone(settings, {block(0, 0, 50, 50)}).mesh_size = 0.001;
  EXPECT_THAT(refusal(settings), HasSubstr("Zone 1/Mesh size would give about 5.8e+09"));
  settings.mesh.size = 0.001;
  settings.zones[0].mesh_size = 10;
  EXPECT_THAT(refusal(settings), HasSubstr("Mesh/Size would give about 1.7e+10"));
  EXPECT_THAT(refusal(square(0.05)), HasSubstr("9.2e+06 cells; the limit before refinement"));
  EXPECT_THAT(refusal(lattice(100000)), HasSubstr("Subdivisions would give about 2e+10"));
  settings = lattice(1);
  settings.mesh.refinements = 20;
  EXPECT_THAT(refusal(settings), HasSubstr("Refinements would give about 2.2e+12"));
  settings.mesh.refinements = 5;
  settings.verification.levels = 11;
  EXPECT_THAT(refusal(settings), HasSubstr("Levels would give about 2.1e+09"));
}

TEST(Generation, RefusesWhatLeavesNothing)
{
  EXPECT_THAT(refusal(flat_case()), HasSubstr("no domain"));
  for (Settings settings : {square(10), lattice(10)})
  {
    add_zone(settings, {block(150, 0, 160, 10)}).hole = true;
    EXPECT_THAT(refusal(settings), AllOf(HasSubstr("zone 1 lies 50 m outside"),
                                         HasSubstr("x from 0 to 100 and y from 0 to 100")));
    settings.zones[0].location.geometry.polygons = {block(-1, -1, 101, 101)};
    EXPECT_THAT(refusal(settings), HasSubstr("holes leave nothing"));
  }
}
} // namespace dwe::testing
