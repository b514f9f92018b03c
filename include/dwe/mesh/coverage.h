#pragma once

#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/pixel_grid.h>

#include <functional>

namespace dwe
{
class SquareLayout;

/// The region at each place of the domain, for searches of the terrain that pass from cell to cell.
/// It asks a whole mesh of triangles, which must outlive it, or the layout of squares.
class Coverage
{
public:
  explicit Coverage(const Mesh &mesh);

  /// Returns the region at a point, or none outside the domain.
  std::optional<unsigned int> region_at(const Point &point) const;

  /// Returns a point of the domain with its region: @p point itself, or else one near it, such as
  /// @p inside.
  std::pair<Point, unsigned int> place_near(const Point &point, const Point &inside) const;

  /// Calls visit(pixel, region) for the pixels whose centres lie in the domain.
  void for_each_pixel(const PixelGrid &grid,
                      const std::function<void(std::uint32_t, unsigned int)> &visit) const;

private:
  std::shared_ptr<const SquareLayout> layout;
  const Mesh *triangles = nullptr;
  std::unique_ptr<Locator> locator;
};
} // namespace dwe
