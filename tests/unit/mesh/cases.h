#pragma once

#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/build.h>
#include <dwe/mesh/geometry/topology.h>

#include <gmock/gmock.h>

#include <algorithm>
#include <functional>
#include <set>

namespace dwe::testing
{
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;

using Function = std::function<double(const Point &)>;

/// A field that is constant in time.
template <typename Base>
class Steady : public Base
{
public:
  explicit Steady(Function function) : function(std::move(function)) {}
  double value(const Point &point, double /*time*/) const override { return function(point); }
  bool varies_in_space() const override { return true; }
  bool varies_in_time() const override { return false; }
  std::vector<Breakpoint> breakpoints(double, double, const std::vector<Point> &) const override
  {
    return {};
  }

private:
  Function function;
};

inline FieldPtr field(const Function &function)
{
  return std::make_shared<Steady<Field>>(function);
}

inline FieldPtr field(double value)
{
  return field([value](const Point &) { return value; });
}

/// Pixels of one metre, with data in @p valid.
class Pixels : public Steady<RasterField>
{
public:
  Pixels(const Function &function, std::vector<Polygon> valid)
      : Steady(function), valid(std::move(valid))
  {
  }
  Box extent() const override { return {{0, 0}, {100, 100}}; }
  double pixel_size() const override { return 1; }
  Point centre_of_pixel(const Point &inside) const override
  {
    return {std::floor(inside.x) + 0.5, std::floor(inside.y) + 0.5};
  }
  std::vector<Polygon> valid_area() const override { return valid; }

private:
  std::vector<Polygon> valid;
};

inline Polygon block(double x0, double y0, double x1, double y1)
{
  return {{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}, {}};
}

inline Settings flat_case()
{
  Settings settings;
  settings.terrain.elevation = field(0);
  settings.friction.coefficient = field(0.03);
  return settings;
}

/// 100 m square, to be meshed by Gmsh.
inline Settings square(double size)
{
  Settings settings = flat_case();
  settings.mesh.rectangle = Box{{0, 0}, {100, 100}};
  settings.mesh.size = size;
  return settings;
}

/// 100 m square, in right triangles.
inline Settings lattice(unsigned int n)
{
  Settings settings = square(1);
  settings.mesh.size.reset();
  settings.mesh.subdivisions = {n, n};
  return settings;
}

inline Settings::Zone &add_zone(Settings &settings, const std::vector<Polygon> &polygons)
{
  Settings::Zone &zone = settings.zones.emplace_back();
  zone.name = std::to_string(settings.zones.size());
  zone.location.geometry.polygons = polygons;
  return zone;
}

inline Settings::Location &add_boundary(Settings &settings, const Line &line = {})
{
  Settings::Boundary &boundary = settings.boundaries.emplace_back();
  boundary.name = std::to_string(settings.boundaries.size());
  if (!line.empty())
    boundary.location.geometry.lines = {line};
  return boundary.location;
}

inline Settings for_finite_volumes(Settings settings)
{
  settings.discretization.scheme = Settings::Discretization::Scheme::finite_volume;
  return settings;
}

inline Mesh build(const Settings &settings)
{
  Notes notes;
  return build_mesh(settings, notes);
}

inline std::string refusal(const std::function<void()> &action)
{
  try
  {
    action();
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "accepted";
}

inline std::string refusal(const Settings &settings)
{
  return refusal([&] { build(settings); });
}

/// Of all cells, or of those in one zone.
inline double area_of(const Mesh &mesh, int zone = -1)
{
  double sum = 0;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    if (const auto &zones = mesh.regions[mesh.cells[c].region];
        zone < 0 || std::count(zones.begin(), zones.end(), zone) > 0)
      sum += mesh.area(c);
  return sum;
}

/// Of the outer sides with the given mark.
inline double boundary_length(const Mesh &mesh, int boundary)
{
  const std::vector<unsigned int> twins = find_twins(mesh);
  double sum = 0;
  for (unsigned int side = 0; side < twins.size(); ++side)
    if (twins[side] == no_twin && mesh.cells[side / 3].boundary[side % 3] == boundary)
      sum += segment(mesh, side).length();
  return sum;
}

/// The cotangent of the angle that faces a side.
inline double cotangent(const Mesh &mesh, unsigned int side)
{
  const Point apex = mesh.corner(side / 3, (side + 2) % 3);
  const Segment edge = segment(mesh, side);
  return dot(edge.from - apex, edge.to - apex) / cross(edge.from - apex, edge.to - apex);
}

inline double least_weight(const Mesh &mesh)
{
  const std::vector<unsigned int> twins = find_twins(mesh);
  double least = 1;
  for (unsigned int side = 0; side < twins.size(); ++side)
    least = std::min(least, cotangent(mesh, side) +
                                (twins[side] == no_twin ? 0 : cotangent(mesh, twins[side])));
  return least;
}

/// In degrees.
inline double least_angle(const Mesh &mesh)
{
  double least = 60;
  for (unsigned int side = 0; side < 3 * mesh.cells.size(); ++side)
    least = std::min(least, std::atan2(1, cotangent(mesh, side)) * 180 / M_PI);
  return least;
}

/// Counter-clockwise cells, no idle vertex, no marked inner side, one bed for a region's vertex.
inline void expect_sound(const Mesh &mesh)
{
  const std::vector<unsigned int> twins = find_twins(mesh);
  std::set<unsigned int> used;
  std::map<std::pair<unsigned int, unsigned int>, double> beds;
  for (unsigned int side = 0; side < twins.size(); ++side)
  {
    const Mesh::Cell &cell = mesh.cells[side / 3];
    const unsigned int i = side % 3;
    ASSERT_GT(mesh.area(side / 3), 0);
    ASSERT_TRUE(twins[side] == no_twin ||
                (twins[twins[side]] == side && cell.boundary[i] == Mesh::no_boundary));
    ASSERT_EQ(beds.emplace(std::pair(cell.region, cell.vertices[i]), cell.bed[i]).first->second,
              cell.bed[i]);
    used.insert(cell.vertices[i]);
  }
  EXPECT_EQ(used.size(), mesh.vertices.size());
}
} // namespace dwe::testing
