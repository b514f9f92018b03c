#include "cases.h"

#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/ground.h>

#include <dwe/mesh/zones.h>
#include <utility>

namespace dwe::testing
{
namespace
{
double hills(const Point &p)
{
  return 1000 + std::sin(p.x / 17) * std::cos(p.y / 23);
}

/// The lowest level at which water can pass from the west side of the square to the east side.
double spill_level(const Mesh &mesh)
{
  std::vector<double> level(mesh.vertices.size(), 1e9);
  for (bool changed = true; std::exchange(changed, false);)
    for (const Mesh::Cell &cell : mesh.cells)
      for (unsigned int i = 0; i < 3; ++i)
      {
        double from = mesh.vertices[cell.vertices[i]].x == 0 ? -1e9 : 1e9;
        for (const unsigned int v : cell.vertices)
          from = std::min(from, level[v]);
        if (std::max(from, cell.bed[i]) < level[cell.vertices[i]])
        {
          level[cell.vertices[i]] = std::max(from, cell.bed[i]);
          changed = true;
        }
      }
  double lowest = 1e9;
  for (std::size_t v = 0; v < level.size(); ++v)
    if (mesh.vertices[v].x == 100)
      lowest = std::min(lowest, level[v]);
  return lowest;
}

/// Interpolates a bank, 2 m high and one pixel wide, along x = 30 + 0.4 y.
double pixel_bank(const Point &p)
{
  double sum = 0;
  for (const double i : {std::floor(p.x - 0.5), std::floor(p.x - 0.5) + 1})
    for (const double j : {std::floor(p.y - 0.5), std::floor(p.y - 0.5) + 1})
      if (i == std::floor(30 + 0.4 * (j + 0.5)))
        sum += 2 * (1 - std::abs(p.x - i - 0.5)) * (1 - std::abs(p.y - j - 0.5));
  return sum;
}
} // namespace

// The corners of a cell lie on a bowl, and so its plane lies above it and holds too little water.
TEST(Ground, CoarseCellsKeepTheVolumeUnderARaster)
{
  const Function bowl = [](const Point &p) { return std::pow(norm(p - Point{50, 50}), 2) / 100; };
  const auto excess = [](const FieldPtr &elevation)
  {
    Settings settings = lattice(10);
    settings.terrain.elevation = elevation;
    const Mesh mesh = build(settings);
    double volume = 0;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (const double bed : mesh.cells[c].bed)
        volume += mesh.area(c) * bed / 3;
    return volume - 1e6 / 6;
  };
  const double at_corners = excess(field(bowl));
  EXPECT_NEAR(at_corners, 1e4 / 3, 1e-6);
  EXPECT_LT(std::abs(excess(std::make_shared<Pixels>(bowl, std::vector{block(0, 0, 100, 100)}))),
            0.05 * at_corners);
}

TEST(Ground, LaterZonesWinKeyByKey)
{
  Settings settings = square(10);
  settings.terrain.elevation = field(hills);
  settings.mesh.refinements = 1;
  add_zone(settings, {block(0, 0, 60, 100)}).raise_by = field(1);
  settings.zones[0].friction_coefficient = field([](const Point &p) { return 1 + p.y; });
  settings.zones[0].initial_level = field(5);
  add_zone(settings, {block(20, 0, 40, 100)}).elevation = field(7);
  add_zone(settings, {block(30, 0, 80, 100)}).raise_by = field(2);
  settings.zones[2].initial_level = field(6);
  const Mesh mesh = build(settings);
  const Ground ground(settings, mesh);
  expect_sound(mesh);
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    const Mesh::Cell &cell = mesh.cells[c];
    const double x = mesh.centre(c).x;
    EXPECT_EQ(
        local_value(mesh.regions[cell.region], settings, &Settings::Zone::initial_level, nullptr),
        x > 80 ? nullptr : settings.zones[x < 30 ? 0 : 2].initial_level.get());
    for (unsigned int i = 0; i < 3; ++i)
    {
      const Point &p = mesh.corner(c, i);
      const double beneath = x > 20 && x < 40 ? 7 : hills(p) + (x < 60 ? 1 : 0);
      ASSERT_EQ(cell.bed[i], beneath + (x > 30 && x < 80 ? 2 : 0));
      ASSERT_EQ(cell.friction[i], x < 60 ? 1 + p.y : 0.03);
      ASSERT_EQ(ground.bed(cell.region, p, 0), cell.bed[i]);
    }
  }
}

TEST(Ground, RefinementCanKeepTheCoarseBed)
{
  Settings settings = lattice(1);
  settings.terrain = {field([](const Point &p) { return p.x * p.x; }), false};
  settings.mesh.refinements = 3;
  const Mesh mesh = build(settings);
  ASSERT_EQ(mesh.cells.size(), 128U);
  for (unsigned int c = 0; c < 128; ++c)
    for (unsigned int i = 0; i < 3; ++i)
      ASSERT_EQ(mesh.cells[c].bed[i], 100 * mesh.corner(c, i).x);
}

TEST(Ground, RefusesFrictionThatIsNotPositive)
{
  Settings settings = lattice(4);
  settings.friction.coefficient = field([](const Point &p) { return p.x + p.y; });
  EXPECT_THAT(refusal(settings), HasSubstr("friction coefficient is 0 at (0, 0)"));
}

TEST(Breaklines, KeepANarrowBankFromLeaking)
{
  const FieldPtr raster = std::make_shared<Pixels>(pixel_bank, std::vector{block(0, 0, 100, 100)});
  const FieldPtr formula =
      field([](const Point &p) { return std::max(0., 2 - 2 * std::abs(p.x - 30 - 0.4 * p.y)); });
  for (const FieldPtr &terrain : {raster, formula})
    for (Settings settings : {square(9), lattice(11), for_finite_volumes(square(13))})
    {
      settings.terrain.elevation = terrain;
      settings.mesh.refinements = 1;
      EXPECT_LT(spill_level(build(settings)), 0.5);
      settings.mesh.breaklines.lines = {{{30.8, 0}, {70.8, 100}}}; // Drawn a little off the crest.
      EXPECT_NEAR(spill_level(build(settings)), 2, 1e-3);
    }
}

TEST(Breaklines, LeaveSlopesAndChannelsAsTheyAre)
{
  const Function slope = [](const Point &p) { return 0.1 * p.x + 0.2 * p.y; };
  const Function levees = [](const Point &p) { return -std::cos(p.x - 50); };
  for (const Function &terrain : {slope, levees})
  {
    Settings settings = square(10);
    settings.terrain.elevation = field(terrain);
    settings.mesh.breaklines.lines = {{{50, 13}, {50, 81}}};
    const Mesh mesh = build(settings);
    double along = 0;
    for (const Segment &edge : mesh.breaklines)
      along += edge.length();
    EXPECT_NEAR(along, 68, 1e-9);
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int i = 0; i < 3; ++i)
        ASSERT_EQ(mesh.cells[c].bed[i], terrain(mesh.corner(c, i)));
  }
}

TEST(Boundaries, EndAtVerticesOfGeneratedMeshes)
{
  Settings settings = square(20);
  add_boundary(settings).all = true;
  add_boundary(settings, {{-1, 47}, {-1, 48}});
  add_boundary(settings, {{63, 100}, {100, 100}, {100, 71}});
  for (const unsigned int refinements : {0, 2})
  {
    settings.mesh.refinements = refinements;
    Notes notes;
    const Mesh mesh = build_mesh(settings, notes);
    expect_sound(mesh);
    EXPECT_NEAR(boundary_length(mesh, 0), 333, 1e-9);
    EXPECT_NEAR(boundary_length(mesh, 1), 1, 1e-9);
    EXPECT_NEAR(boundary_length(mesh, 2), 66, 1e-9);
    EXPECT_THAT(notes.facts, Contains(HasSubstr("Boundary 3 (wall): 66 m")));
  }
}

TEST(Boundaries, TakeTheNearestEdgesOfAGivenMesh)
{
  Settings settings = lattice(10);
  add_boundary(settings, {{0, 41}, {0, 42}});
  add_boundary(settings, {{18, -3}, {61, 2}});
  add_boundary(settings, {{100, -50}, {100, 150}});
  const Mesh mesh = build(settings);
  EXPECT_EQ(boundary_length(mesh, 0), 10);
  EXPECT_EQ(boundary_length(mesh, 1), 40);
  EXPECT_EQ(boundary_length(mesh, 2), 100);
}

TEST(Boundaries, FollowAStaircaseWithoutGaps)
{
  for (const double offset : {-6., 0., 3., 6.})
  {
    Settings settings = lattice(10);
    std::vector<Polygon> steps;
    for (int i = 1; i < 10; ++i)
      steps.push_back(block(0, 0, 10 * i, 100 - 10 * i));
    add_zone(settings, steps).hole = true;
    add_boundary(settings, {{20 + offset, 80 + offset}, {70 + offset, 30 + offset}});
    const Mesh mesh = build(settings);
    int changes = 0;
    const std::vector<unsigned int> loop = boundary_loops(mesh).at(0);
    const auto mark = [&](unsigned int side) { return mesh.cells[side / 3].boundary[side % 3]; };
    for (std::size_t i = 0; i < loop.size(); ++i)
      changes += mark(loop[i]) != mark(loop[(i + 1) % loop.size()]);
    EXPECT_EQ(changes, 2);
    EXPECT_NEAR(boundary_length(mesh, 0), 100, 20);
  }
}

TEST(Boundaries, AreRefusedAwayFromTheEdgeOrWithoutEdges)
{
  const auto with_line = [](const Line &line)
  {
    Settings settings = lattice(10);
    add_boundary(settings, line);
    return settings;
  };
  EXPECT_THAT(refusal(with_line({{-300, 0}, {-300, 50}})),
              HasSubstr("300 m outside the domain, which spans x from 0 to 100"));
  EXPECT_THAT(refusal(with_line({{40, 45}, {40, 55}})), HasSubstr("inside the domain, 40 m from"));
  EXPECT_THAT(refusal(with_line({{50, 0}, {50, 100}})), HasSubstr("runs across"));
  Settings settings = with_line({{0, 0}, {0, 50}});
  add_boundary(settings).all = true;
  EXPECT_THAT(refusal(settings), HasSubstr("boundary 1 has no edge left"));
  add_boundary(settings).names = {"west"};
  EXPECT_THAT(refusal(settings), HasSubstr("no mesh File"));
}
} // namespace dwe::testing
