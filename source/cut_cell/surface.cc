#include <dwe/cut_cell/surface.h>

namespace dwe
{
namespace
{
/// Newton's method asks for this level in every cut cell, so the loops are unrolled for each shape.
template <CellShape shape>
double highest_level_on(const Corners &v, const Corners &bed, double least_depth)
{
  constexpr unsigned int n = n_corners(shape);
  std::array<double, 4> depths{}, beds{};
  for (unsigned int i = 0; i < n; ++i)
  {
    depths[i] = at_boundary_point(v, corner_of(shape, i));
    beds[i] = at_boundary_point(bed, corner_of(shape, i));
  }

  // The level is linear, so it is highest at a corner or where the part's boundary meets a side.
  double level = -HUGE_VAL;
  for (unsigned int i = 0; i < n; ++i)
  {
    if (!(depths[i] > least_depth))
      continue;
    level = std::max(level, beds[i] + depths[i]);
    for (unsigned int j = 0; j < n; ++j)
      if (depths[j] <= least_depth)
        level = std::max(level, beds[i] + least_depth +
                                    (beds[j] - beds[i]) * (depths[i] - least_depth) /
                                        (depths[i] - depths[j]));
  }
  return level;
}
} // namespace

double highest_level(const Corners &v, const Corners &bed, CellShape shape, double least_depth)
{
  return shape == CellShape::triangle ? highest_level_on<CellShape::triangle>(v, bed, least_depth)
                                      : highest_level_on<CellShape::square>(v, bed, least_depth);
}

Corners horizontal_surface(const Corners &bed, double mean_depth, const CellStorage &storage)
{
  return storage.with_mean_depth({0, bed[0] - bed[1], bed[0] - bed[2]}, mean_depth);
}

Corners lowered_to(const Corners &v, const Corners &bed, double ceiling, const CellStorage &storage)
{
  // Twelve halvings give away no more than 1/4096 of the slope.
  constexpr int halvings = 12;
  const double depth = storage.mean_depth(v);
  Corners fits = horizontal_surface(bed, depth, storage), too_steep = v;
  for (int k = 0; k < halvings; ++k)
  {
    const Corners middle{0.5 * (fits[0] + too_steep[0]), 0.5 * (fits[1] + too_steep[1]),
                         0.5 * (fits[2] + too_steep[2])};
    const Corners turned = storage.with_mean_depth(middle, depth);
    (storage.highest_level(turned, bed, 0) > ceiling ? too_steep : fits) = turned;
  }
  return fits;
}
} // namespace dwe
