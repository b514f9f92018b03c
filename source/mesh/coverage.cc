#include <dwe/mesh/coverage.h>
#include <dwe/mesh/squares/layout.h>

namespace dwe
{
namespace
{
struct TriangleCoverage final : Coverage::Source
{
  explicit TriangleCoverage(const Mesh &mesh) : mesh(mesh), locator(mesh) {}

  std::optional<unsigned int> region_at(const Point &point) const override
  {
    const std::optional<Locator::Hit> hit = locator.find(point);
    return hit ? std::optional(mesh.cells[hit->cell].region) : std::nullopt;
  }

  std::pair<Point, unsigned int> place_near(const Point &point, const Point &) const override
  {
    const auto [cell, lambda] = locator.nearest(point);
    return {mesh.point(cell, lambda), mesh.cells[cell].region};
  }

  void for_each_pixel(const PixelGrid &grid, const Coverage::Visit &visit) const override
  {
    std::vector<PixelGrid::Sample> samples;
    for (const unsigned int c :
         locator.cells_near({grid.corner - Point{0, grid.rows * grid.size},
                             grid.corner + Point{grid.columns * grid.size, 0}}))
    {
      samples.clear();
      grid.cover(mesh, c, samples);
      for (const PixelGrid::Sample &sample : samples)
        visit(sample.pixel, mesh.cells[c].region);
    }
  }

  const Mesh &mesh;
  const Locator locator;
};

struct SquareCoverage final : Coverage::Source
{
  explicit SquareCoverage(const Mesh &mesh) : layout(mesh.squares->layout) {}

  std::optional<unsigned int> region_at(const Point &point) const override
  {
    const std::optional<SquareLayout::Root> root = layout->root_at(point);
    return root ? std::optional(root->region) : std::nullopt;
  }

  /// The boundary of a mesh of squares runs along the axes.
  std::pair<Point, unsigned int> place_near(const Point &point, const Point &inside) const override
  {
    for (const Point &place : {point, Point{point.x, inside.y}, Point{inside.x, point.y}})
      if (const std::optional<unsigned int> region = region_at(place))
        return {place, *region};
    return {inside, region_at(inside).value()};
  }

  void for_each_pixel(const PixelGrid &grid, const Coverage::Visit &visit) const override
  {
    for (std::uint32_t pixel = 0; pixel < grid.count(); ++pixel)
      if (const std::optional<unsigned int> region = region_at(grid.centre(pixel)))
        visit(pixel, *region);
  }

  const std::shared_ptr<const SquareLayout> layout;
};
} // namespace

Coverage::Coverage(const Mesh &mesh)
{
  if (mesh.squares)
    source = std::make_unique<SquareCoverage>(mesh);
  else
    source = std::make_unique<TriangleCoverage>(mesh);
}
} // namespace dwe
