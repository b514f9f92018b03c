#pragma once

#include <dwe/mesh/mesh.h>

namespace dwe
{
/// The consecutive cells from `first` to before `end`. A mesh lists the leaves of each tree depth
/// first, so the cells that fill one ancestor are always consecutive.
struct CellRange
{
  unsigned int first = 0, end = 0;

  unsigned int size() const { return end - first; }
};

/// Cells of the old and of the new mesh that cover the same ground. On one side there is only one.
/// That is all that a transfer knows of how the mesh was changed.
struct Family
{
  CellRange before, after;
};

/// Returns the families of the owned cells of two meshes that come from the same trees.
std::vector<Family> find_families(const Mesh &old_mesh, const Mesh &mesh);

double area_of(const Mesh &mesh, const CellRange &cells);

/// Returns the cells that fill the k-th of the @p n_children of the ancestor which @p cells fill.
CellRange cells_of_child(const Mesh &mesh, const CellRange &cells, unsigned int k,
                         unsigned int n_children);
} // namespace dwe
