#pragma once

#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/pixel_grid.h>

#include <functional>

namespace dwe
{

/// The region at each place of the domain, for searches of the terrain that pass from cell to cell.
/// It asks a whole mesh of triangles, which must outlive it, or the layout of squares.
class Coverage
{
public:
  explicit Coverage(const Mesh &mesh);

  /// Returns the region at a point, or none outside the domain.
  std::optional<unsigned int> region_at(const Point &point) const
  {
    return source->region_at(point);
  }

  /// Returns a point of the domain with its region: @p point itself, or else one near it, such as
  /// @p inside.
  std::pair<Point, unsigned int> place_near(const Point &point, const Point &inside) const
  {
    return source->place_near(point, inside);
  }

  /// Calls visit(pixel, region) for the pixels whose centres lie in the domain.
  using Visit = std::function<void(std::uint32_t, unsigned int)>;
  void for_each_pixel(const PixelGrid &grid, const Visit &visit) const
  {
    source->for_each_pixel(grid, visit);
  }

  struct Source
  {
    virtual ~Source() = default;
    virtual std::optional<unsigned int> region_at(const Point &point) const = 0;
    virtual std::pair<Point, unsigned int> place_near(const Point &point,
                                                      const Point &inside) const = 0;
    virtual void for_each_pixel(const PixelGrid &grid, const Visit &visit) const = 0;
  };

private:
  std::unique_ptr<const Source> source;
};
} // namespace dwe
