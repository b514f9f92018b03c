#include <dwe/base/format.h>
#include <dwe/data/rasters/grid_field.h>
#include <dwe/data/vectors/shapes.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
/// The pixel whose centre is at or before the position, and the weight of the next. Rounding at
/// map coordinates must not move a point off a centre.
std::pair<int, double> between_centres(double position)
{
  const double centre = std::clamp(position, -1e9, 1e9) - 0.5;
  const double index = std::floor(centre + 1e-7);
  return {static_cast<int>(index), centre - index < 1e-7 ? 0 : centre - index};
}
} // namespace

GridField::GridField(Pixels opened, Description description, const Origin &place)
    : pixels(std::move(opened)), about(std::move(description))
{
  origin = place;
  const auto &g = about.placement;
  const Point centre{pixels.columns() / 2., pixels.rows() / 2.};
  sides = about.projection.is_identity()
              ? Point{std::hypot(g[1], g[4]), std::hypot(g[2], g[5])}
              : Point{norm(to_point(centre + Point{1, 0}) - to_point(centre)),
                      norm(to_point(centre + Point{0, 1}) - to_point(centre))};
  shorter_side = std::min(sides.x, sides.y);
  allow_for(0.01 * std::max(sides.x * pixels.columns(), sides.y * pixels.rows()));
}

void GridField::allow_for(double mesh_size)
{
  reach = std::max(3 * std::max(sides.x, sides.y), 2 * mesh_size);
}

Point GridField::to_position(const Point &point) const
{
  const auto &g = about.placement;
  const Point offset = about.projection.from_case(point) - Point{g[0], g[3]};
  const Point along{g[1], g[4]};
  const Point down{g[2], g[5]};
  return {cross(offset, down) / cross(along, down), cross(along, offset) / cross(along, down)};
}

Point GridField::to_point(const Point &position) const
{
  const auto &g = about.placement;
  return about.projection.to_case(
      {g[0] + position.x * g[1] + position.y * g[2], g[3] + position.x * g[4] + position.y * g[5]});
}

Point GridField::centre_of_pixel(const Point &inside) const
{
  const Point position = to_position(inside);
  return to_point({std::clamp<double>(std::floor(position.x), 0, pixels.columns() - 1) + 0.5,
                   std::clamp<double>(std::floor(position.y), 0, pixels.rows() - 1) + 0.5});
}

double GridField::value(const Point &point, double time) const
{
  const Point position = to_position(point);
  if (!varies_in_time())
    return band_value(0, position, point);
  const auto [before, after, weight] = about.bands.bracket(time);
  const int first_band = static_cast<int>(about.bands.values[before]);
  const int second_band = static_cast<int>(about.bands.values[after]);
  const double first = band_value(first_band, position, point);
  if (first_band == second_band)
    return first;
  return first + weight * (band_value(second_band, position, point) - first);
}

double GridField::band_value(int band, const Point &position, const Point &point) const
{
  const Point outside{std::max({0., -position.x, position.x - pixels.columns()}) * sides.x,
                      std::max({0., -position.y, position.y - pixels.rows()}) * sides.y};
  if (!(norm(outside) <= reach))
  {
    const Box box = extent();
    throw InputError(origin,
                     "the point " + show(point) + " lies " + show(norm(outside), 3) +
                         " m outside '" + about.file + "', which reaches from " + show(box.lower) +
                         " to " + show(box.upper),
                     "Give a raster that covers the mesh, in the same coordinate system.");
  }
  if (band < 0)
    return 0;
  if (varies_in_time())
  {
    // A gap in a late band must not stop a run that is under way.
    const Point inside{std::clamp<double>(position.x, 0, pixels.columns()),
                       std::clamp<double>(position.y, 0, pixels.rows())};
    return about.unit * interpolate(band, inside).value_or(0);
  }
  const std::optional<double> found = interpolate(band, position);
  return about.unit * (found ? *found : nearest_value(band, position, point));
}

std::optional<double> GridField::interpolate(int band, const Point &position) const
{
  const auto [column, right] = between_centres(position.x);
  const auto [row, down] = between_centres(position.y);
  // Summing differences from one of the values leaves a constant exact.
  std::optional<double> base;
  double sum = 0;
  double weights = 0;
  for (const int j : {0, 1})
    for (const int i : {0, 1})
      if (const double weight = (i == 1 ? right : 1 - right) * (j == 1 ? down : 1 - down);
          weight > 0)
        if (const double value = pixels.at(band, column + i, row + j); !std::isnan(value))
        {
          base = base.value_or(value);
          sum += weight * (value - *base);
          weights += weight;
        }
  return base ? std::optional(*base + sum / weights) : std::nullopt;
}

double GridField::nearest_value(int band, const Point &position, const Point &point) const
{
  const int column = static_cast<int>(std::clamp<double>(position.x, 0, pixels.columns() - 1));
  const int row = static_cast<int>(std::clamp<double>(position.y, 0, pixels.rows() - 1));
  double distance = std::nextafter(reach, 2 * reach);
  std::optional<double> found;
  const auto visit = [&](int i, int j)
  {
    const double d = norm({(i + 0.5 - position.x) * sides.x, (j + 0.5 - position.y) * sides.y});
    if (d < distance && !std::isnan(pixels.at(band, i, j)))
    {
      distance = d;
      found = pixels.at(band, i, j);
    }
  };
  visit(column, row);
  const int rings = std::max(pixels.columns(), pixels.rows());
  for (int ring = 1; ring < rings && (ring - 0.5) * shorter_side < distance; ++ring)
    for (int k = -ring; k < ring; ++k)
    {
      visit(column + k, row - ring);
      visit(column + ring, row + k);
      visit(column - k, row + ring);
      visit(column - ring, row - k);
    }
  if (!found)
    throw InputError(origin,
                     "'" + about.file + "' has no data within " + show(reach, 3) + " m of " +
                         show(point),
                     "Keep the mesh to the part that has data, or fill the gaps with "
                     "gdal_fillnodata.py.");
  ++filled;
  farthest = std::max(farthest, distance);
  return *found;
}

std::vector<Breakpoint> GridField::breakpoints(double start, double end,
                                               const std::vector<Point> & /*probes*/) const
{
  return about.bands.breakpoints(start, end);
}

Box GridField::extent() const
{
  // Reprojection bends the sides.
  Line points;
  for (int j = 0; j <= 8; ++j)
    for (int i = 0; i <= 8; ++i)
      points.push_back(to_point({pixels.columns() * (i / 8.), pixels.rows() * (j / 8.)}));
  return bounds(points);
}

std::vector<Polygon> GridField::valid_area() const
{
  Geometry area;
  area.polygons = pixels.outline();
  if (area.empty())
    throw InputError(origin, "'" + about.file + "' has no data at all",
                     "Check its no-data value with gdalinfo -stats.");
  for_each_point(area, [&](Point &point) { point = to_point(point); });
  return area.polygons;
}

void GridField::report(Notes &notes) const
{
  if (const auto value = pixels.undeclared_no_data(); value && !reported_no_data)
  {
    notes.warnings.push_back(about.file + ": pixels of " + show(*value) +
                             " are taken to have no data, though the file does not declare that");
    reported_no_data = true;
  }
  if (filled > 0)
    notes.warnings.push_back(about.file + ": " + std::to_string(filled) +
                             " samples have no data and take the nearest pixel that has, at most " +
                             show(farthest, 3) + " m away");
  filled = 0;
  farthest = 0;
}
} // namespace dwe::input
