#include <dwe/base/error.h>
#include <dwe/base/ranks.h>

#include <dwe/discretization/partition.h>

#include <metis.h>

#include <numeric>

namespace dwe
{
namespace
{
Patch::Numbering all_on_first_rank(std::size_t n)
{
  Patch::Numbering numbering{std::vector<int>(n), Indices(n)};
  std::iota(numbering.global.begin(), numbering.global.end(), 0);
  return numbering;
}

std::vector<int> owners_by_metis(const Mesh &mesh, const Lists<unsigned int> &around,
                                 const std::vector<double> &work)
{
  idx_t n = mesh.cells.size();
  idx_t parts = ranks::count();
  std::vector<idx_t> owners(n);
  if (n < 8 * parts) // Too few for METIS. Ranks without cells just wait.
    return {owners.begin(), owners.end()};

  std::vector<idx_t> starts{0}, neighbours, weights;
  const double most = std::max(1e-300, *std::max_element(work.begin(), work.end()));
  for (idx_t c = 0; c < n; ++c)
  {
    const auto &corners = mesh.cells[c].vertices;
    for (unsigned int i = 0; i < 3; ++i)
      for (const unsigned int other : around[corners[i]])
      {
        const auto &theirs = mesh.cells[other].vertices;
        if (static_cast<idx_t>(other) != c &&
            std::count(theirs.begin(), theirs.end(), corners[(i + 1) % 3]) > 0)
          neighbours.push_back(other);
      }
    starts.push_back(neighbours.size());
    weights.push_back(std::lround(10 * work[c] / most));
    weights.push_back(1);
  }

  // Newton's method spends most on a few moving places. A rank with two pieces is less often idle.
  const double busy = std::accumulate(work.begin(), work.end(), 0.0) / most;
  parts *= static_cast<idx_t>(std::clamp(busy / (500.0 * parts), 1.0, 2.0));

  // Work sets the time and must be even. The count of cells only sets the memory.
  idx_t constraints = 2;
  std::array<real_t, 2> imbalance{1.02, 1.5};
  idx_t cut = 0;
  if (METIS_PartGraphKway(&n, &constraints, starts.data(), neighbours.data(), weights.data(),
                          nullptr, nullptr, &parts, nullptr, imbalance.data(), nullptr, &cut,
                          owners.data()) != METIS_OK)
    throw SolverError("METIS could not partition the mesh",
                      "Give the first rank more memory, or use fewer ranks.");
  for (idx_t &owner : owners)
    owner %= ranks::count();
  return {owners.begin(), owners.end()};
}

/// The first rank's view of who owns what.
struct Partition
{
  Partition(const Mesh &mesh, const std::vector<double> &work) : mesh(mesh)
  {
    around =
        Lists<unsigned int>::collect(mesh.vertices.size(),
                                     [&](const auto &add)
                                     {
                                       for (unsigned int c = 0; c < mesh.cells.size(); ++c)
                                         for (const unsigned int vertex : mesh.cells[c].vertices)
                                           add(vertex, c);
                                     });
    owners = owners_by_metis(mesh, around, work);
    owned = Lists<unsigned int>::collect(ranks::count(),
                                         [&](const auto &add)
                                         {
                                           for (unsigned int c = 0; c < owners.size(); ++c)
                                             add(owners[c], c);
                                         });
  }

  void cut_out(int rank, Patch &patch, Mesh &part) const
  {
    IndexSet cells(mesh.cells.size()), vertices(mesh.vertices.size());
    for (const unsigned int c : owned[rank])
      for (const unsigned int vertex : mesh.cells[c].vertices)
        for (const unsigned int other : around[vertex])
          cells.insert(other);
    patch.cells.global = cells.list();
    for (const unsigned int c : patch.cells.global)
    {
      patch.cells.owner.push_back(owners[c]);
      part.cells.push_back(mesh.cells[c]);
      for (const unsigned int vertex : mesh.cells[c].vertices)
        vertices.insert(vertex);
    }
    const Indices &global = patch.vertices.global = vertices.list();
    for (const unsigned int vertex : global)
    {
      patch.vertices.owner.push_back(owners[around[vertex][0]]);
      part.vertices.push_back(mesh.vertices[vertex]);
    }
    for (Mesh::Cell &cell : part.cells)
      for (unsigned int &vertex : cell.vertices)
        vertex = std::lower_bound(global.begin(), global.end(), vertex) - global.begin();
  }

  const Mesh &mesh;
  Lists<unsigned int> around; ///< The cells at each vertex.
  std::vector<int> owners;
  Lists<unsigned int> owned;
};

template <typename Visit>
void for_each_array(Patch &patch, Mesh &mesh, const Visit &visit)
{
  visit(mesh.vertices);
  visit(mesh.cells);
  for (Patch::Numbering *numbering : {&patch.cells, &patch.vertices})
  {
    visit(numbering->owner);
    visit(numbering->global);
  }
}
} // namespace

Patch whole_patch(const std::shared_ptr<const Mesh> &mesh)
{
  return {mesh, all_on_first_rank(mesh->cells.size()), all_on_first_rank(mesh->vertices.size())};
}

Patch distribute(const std::shared_ptr<const Mesh> &mesh, const std::vector<double> &work)
{
  if (ranks::count() == 1)
    return whole_patch(mesh);

  std::unique_ptr<Partition> partition;
  ranks::on_first([&] { partition = std::make_unique<Partition>(*mesh, work); });

  Patch patch;
  Mesh part;
  if (ranks::is_first())
  {
    for (int rank = 1; rank < ranks::count(); ++rank)
    {
      Patch other;
      Mesh other_part;
      partition->cut_out(rank, other, other_part);
      for_each_array(other, other_part, [rank](const auto &array) { ranks::send(array, rank); });
    }
    partition->cut_out(0, patch, part);
  }
  else
    for_each_array(patch, part,
                   [](auto &array) {
                     array = ranks::receive<typename std::decay_t<decltype(array)>::value_type>(0);
                   });
  patch.mesh = std::make_shared<Mesh>(std::move(part));
  return patch;
}
} // namespace dwe
