#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/layout.h>
#include <dwe/mesh/squares/triangles.h>

#include <unordered_map>

namespace dwe
{
namespace
{
/// Returns a number for a point on which all squares that share it agree: its column and row among
/// the corners of the finest squares that there can be.
std::uint64_t name_of(const SquareId &id, const Point &place, unsigned int finest)
{
  const auto count = [&](unsigned int index, double x)
  { return std::uint64_t(2 * index + 1 + x) << (finest - id.level); };
  return count(id.column, place.x) << 32U | count(id.row, place.y);
}

/// Adds the side to the edges of its barrier, if its square lies on the left of that.
void note_barrier(const Mesh &squares, unsigned int c, unsigned int k, Mesh &mesh)
{
  const SquareLayout &layout = *squares.squares->layout;
  const Square &square = squares.squares->cells[c];
  const Point here = layout.grid.centre(square.root()),
              there = layout.grid.centre(layout.root_beyond(square, k).id);
  const auto [line, s] = layout.barrier_between(here, there).value();
  mesh.barriers.resize(std::max<std::size_t>(mesh.barriers.size(), s + 1));
  if (cross(line.to - line.from, here - there) > 0)
    mesh.barriers[s].push_back(cell_side(squares, c, k).segment);
}
} // namespace

SquareTriangles::SquareTriangles(const Mesh &squares, bool marks_tears)
{
  const std::vector<Square> &cells = squares.squares->cells;
  mesh.regions = squares.regions;
  mesh.size = squares.size;
  unsigned int finest = 0;
  for (const Square &square : cells)
    finest = std::max(finest, square.id.level);

  std::unordered_map<std::uint64_t, unsigned int> numbers(2 * cells.size());
  std::vector<Square::Beyond> beyond; // What lies beyond each side of the triangles.
  for (unsigned int c = 0; c < cells.size(); ++c)
  {
    const Square &square = cells[c];
    const auto add = [&](const std::array<BoundaryPoint, 3> &points)
    {
      corners.push_back(points);
      Mesh::Cell &cell = mesh.cells.emplace_back(squares.cells[c]);
      cell.bed = on_inlay(cell.bed, inlay(corners.size() - 1));
      for (unsigned int i = 0; i < 3; ++i)
      {
        const Point place =
            points[i] == centre ? Point{} : square_boundary[points[i] - first_of_square];
        const auto [entry, is_new] =
            numbers.try_emplace(name_of(square.id, place, finest), mesh.vertices.size());
        if (is_new)
          mesh.vertices.push_back(squares.squares->grid.point(square.id, place));
        cell.vertices[i] = entry->second;

        beyond.push_back(Square::Beyond::cell);
        for (unsigned int k = 0; k < square.n_sides; ++k)
          if (const Square::Side &side = square.sides[k];
              side.ends[0] == points[i] && side.ends[1] == points[(i + 1) % 3])
          {
            beyond.back() = side.beyond;
            cell.boundary[i] = side.boundary;
            if (side.beyond == Square::Beyond::barrier)
              note_barrier(squares, c, k, mesh);
          }
      }
    };
    for (unsigned int k = 0; k < 2 && square.n_sides == 4; ++k)
      add({corner_of(CellShape::square, 0), corner_of(CellShape::square, k + 1),
           corner_of(CellShape::square, k + 2)});
    for (unsigned int k = 0; k < square.n_sides && square.n_sides > 4; ++k)
      add({square.sides[k].ends[0], square.sides[k].ends[1], centre});
    first.push_back(mesh.cells.size());
  }

  twins = find_twins(mesh);
  for (unsigned int side = 0; side < twins.size(); ++side)
    if (beyond[side] != Square::Beyond::cell)
      twins[side] = no_twin;
    else if (twins[side] == no_twin && marks_tears)
      mesh.cells[side / 3].boundary[side % 3] = MeshPart::torn;
  separate_pinches(mesh, twins);
}

Inlay SquareTriangles::inlay(unsigned int triangle) const
{
  Inlay result;
  for (unsigned int i = 0; i < 3; ++i)
    result[i] = corners[triangle][i] == centre ? frame::lambda_at(0, 0)
                                               : boundary_points[corners[triangle][i]];
  return result;
}
} // namespace dwe
