#include <dwe/adaptivity/families.h>
#include <dwe/base/assert.h>
#include <dwe/mesh/part.h>

#include <cmath>

namespace dwe
{
namespace
{
/// Returns the cells from @p first on that together have this @p area. Refinement halves or
/// quarters an area, so each cell's share is a power of two, and the shares can be summed without
/// rounding.
CellRange cells_that_fill(double area, const Mesh &mesh, unsigned int first)
{
  CellRange cells{first, first};
  double filled = 0;
  for (; filled < 1 && cells.end < n_owned_cells(mesh); ++cells.end)
    filled += std::exp2(std::round(std::log2(mesh.area(cells.end) / area)));
  if (filled != 1)
    throw std::logic_error("The cells do not fill their ancestor.");
  return cells;
}
} // namespace

std::vector<Family> find_families(const Mesh &old_mesh, const Mesh &mesh)
{
  std::vector<Family> families;
  Family last;
  while (last.after.end < n_owned_cells(mesh))
  {
    AssertIndexRange(last.before.end, n_owned_cells(old_mesh));
    const double area = std::max(old_mesh.area(last.before.end), mesh.area(last.after.end));
    last = families.emplace_back(Family{cells_that_fill(area, old_mesh, last.before.end),
                                        cells_that_fill(area, mesh, last.after.end)});
  }
  Assert(last.before.end == n_owned_cells(old_mesh),
         ExcMessage("A rank's cells must cover the same ground after an adaptation."));
  return families;
}

double area_of(const Mesh &mesh, const CellRange &cells)
{
  double area = 0;
  for (unsigned int c = cells.first; c < cells.end; ++c)
    area += mesh.area(c);
  return area;
}

CellRange cells_of_child(const Mesh &mesh, const CellRange &cells, unsigned int k,
                         unsigned int n_children)
{
  AssertIndexRange(k, n_children);
  const double area = area_of(mesh, cells) / n_children;
  CellRange child{cells.first, cells.first};
  for (unsigned int sibling = 0; sibling <= k; ++sibling)
    child = cells_that_fill(area, mesh, child.end);
  Assert(child.end <= cells.end, ExcMessage("A child must lie within its parent."));
  return child;
}
} // namespace dwe
