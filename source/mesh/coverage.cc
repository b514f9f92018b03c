#include <dwe/mesh/coverage.h>
#include <dwe/mesh/squares/layout.h>

namespace dwe
{
Coverage::Coverage(const Mesh &mesh)
{
  if (mesh.squares)
    layout = mesh.squares->layout;
  else
  {
    triangles = &mesh;
    locator = std::make_unique<Locator>(mesh);
  }
}

std::optional<unsigned int> Coverage::region_at(const Point &point) const
{
  if (layout)
  {
    const std::optional<SquareLayout::Root> root = layout->root_at(point);
    return root ? std::optional(root->region) : std::nullopt;
  }
  const std::optional<Locator::Hit> hit = locator->find(point);
  return hit ? std::optional(triangles->cells[hit->cell].region) : std::nullopt;
}

std::pair<Point, unsigned int> Coverage::place_near(const Point &point, const Point &inside) const
{
  if (!layout)
  {
    const auto [cell, lambda] = locator->nearest(point);
    return {triangles->point(cell, lambda), triangles->cells[cell].region};
  }

  // The boundary of a mesh of squares runs along the axes.
  for (const Point &place : {point, Point{point.x, inside.y}, Point{inside.x, point.y}})
    if (const std::optional<unsigned int> region = region_at(place))
      return {place, *region};
  return {inside, region_at(inside).value()};
}

void Coverage::for_each_pixel(const PixelGrid &grid,
                              const std::function<void(std::uint32_t, unsigned int)> &visit) const
{
  if (layout)
  {
    for (std::uint32_t pixel = 0; pixel < grid.count(); ++pixel)
      if (const std::optional<unsigned int> region = region_at(grid.centre(pixel)))
        visit(pixel, *region);
    return;
  }
  std::vector<PixelGrid::Sample> samples;
  for (const unsigned int c :
       locator->cells_near({grid.corner - Point{0, grid.rows * grid.size},
                            grid.corner + Point{grid.columns * grid.size, 0}}))
  {
    samples.clear();
    grid.cover(*triangles, c, samples);
    for (const PixelGrid::Sample &sample : samples)
      visit(sample.pixel, triangles->cells[c].region);
  }
}
} // namespace dwe
