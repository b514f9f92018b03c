#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/refine.h>

namespace dwe
{
void refine_uniformly(Mesh &mesh, const Ground &ground)
{
  const std::vector<unsigned int> twins = find_twins(mesh);
  std::vector<Mesh::Cell> children(4 * mesh.cells.size());
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    const Mesh::Cell &parent = mesh.cells[c];
    // Corner i of the inner child is the middle of the parent's side i.
    Mesh::Cell &inner = children[4 * c + 3];
    inner.region = parent.region;
    for (unsigned int i = 0; i < 3; ++i)
    {
      const unsigned int twin = twins[3 * c + i];
      const Segment side = segment(mesh, 3 * c + i);
      const Point middle = midpoint(side.from, side.to);
      const Mesh::Cell *const done = twin < 3 * c ? &children[4 * (twin / 3) + 3] : nullptr;
      inner.vertices[i] = done != nullptr ? done->vertices[twin % 3] : mesh.vertices.size();
      if (done == nullptr)
        mesh.vertices.push_back(middle);

      const bool known = done != nullptr && done->region == parent.region;
      const double mean = (parent.bed[i] + parent.bed[(i + 1) % 3]) / 2;
      inner.bed[i] = known ? done->bed[twin % 3] : ground.bed(parent.region, middle, mean);
      inner.friction[i] = known ? done->friction[twin % 3] : ground.friction(parent.region, middle);
    }
    for (unsigned int i = 0; i < 3; ++i)
    {
      const unsigned int before = (i + 2) % 3;
      children[4 * c + i] = {{parent.vertices[i], inner.vertices[i], inner.vertices[before]},
                             {parent.bed[i], inner.bed[i], inner.bed[before]},
                             {parent.friction[i], inner.friction[i], inner.friction[before]},
                             {parent.boundary[i], Mesh::no_boundary, parent.boundary[before]},
                             parent.region};
    }
  }
  mesh.cells = std::move(children);
}
} // namespace dwe
