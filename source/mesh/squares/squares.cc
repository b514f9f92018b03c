#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/layout.h>

#include <algorithm>

namespace dwe
{
namespace
{
class SquareTiling final : public Tiling
{
  unsigned int n_sides(const Mesh &mesh, unsigned int cell) const override
  {
    return mesh.squares->cells[cell].n_sides;
  }

  std::array<BoundaryPoint, 2> side_ends(const Mesh &mesh, unsigned int cell,
                                         unsigned int k) const override
  {
    return mesh.squares->cells[cell].sides[k].ends;
  }

  int side_boundary(const Mesh &mesh, unsigned int cell, unsigned int k) const override
  {
    return mesh.squares->cells[cell].sides[k].boundary;
  }

  Point position(const Mesh &mesh, unsigned int cell, BoundaryPoint k) const override
  {
    return mesh.squares->grid.point(mesh.squares->cells[cell].id,
                                    square_boundary[k - first_of_square]);
  }

  std::uint64_t key(const Mesh &mesh, unsigned int cell) const override
  {
    return mesh.squares->cells[cell].id.key();
  }

  /// A square's neighbours may be another rank's, so these are the places where their centres would
  /// be.
  std::vector<Point> places_around(const Mesh &mesh, unsigned int cell,
                                   unsigned int corner) const override
  {
    const Squares &squares = *mesh.squares;
    const Point out = 2 * square_boundary[2 * corner];
    std::vector<Point> points;
    for (const Point &place : {Point{out.x, 0}, out, Point{0, out.y}})
      if (const Point point = squares.grid.point(squares.cells[cell].id, place);
          squares.layout->root_at(point))
        points.push_back(point);
    return points;
  }
};
} // namespace

const Tiling &square_tiling()
{
  static const SquareTiling tiling;
  return tiling;
}

Point Square::Side::place_beyond() const
{
  // This step ends well within the smallest neighbour, and is far above the rounding of map
  // coordinates.
  constexpr double step = 1. / 64;
  const Point &from = square_boundary[ends[0] - first_of_square],
              &to = square_boundary[ends[1] - first_of_square];
  return from + (0.5 + step) * (to - from) + step * Point{to.y - from.y, from.x - to.x};
}

Mesh mesh_of_squares(const std::shared_ptr<const SquareLayout> &layout, std::vector<Square> squares,
                     std::vector<Mesh::Cell> ground)
{
  Mesh mesh;
  mesh.cells = std::move(ground);
  mesh.regions = layout->regions();
  mesh.size = layout->size;
  mesh.vertices.reserve(3 * squares.size());
  for (unsigned int c = 0; c < squares.size(); ++c)
    for (unsigned int i = 0; i < 3; ++i)
    {
      mesh.cells[c].vertices[i] = mesh.vertices.size();
      mesh.vertices.push_back(layout->grid.point(squares[c].id, frame::corners[i]));
    }
  mesh.squares = std::make_shared<Squares>(Squares{layout, layout->grid, std::move(squares)});
  return mesh;
}

} // namespace dwe
