#include <dwe/base/error.h>
#include <dwe/base/subset.h>
#include <dwe/discretization/partition.h>
#include <dwe/subgrid/subgrid.h>

#include <boost/pending/disjoint_sets.hpp>
#include <metis.h>

#include <numeric>

namespace dwe
{
namespace
{
/// METIS fails on a graph with fewer cells than this for each part.
constexpr idx_t least_cells_a_rank = 8;

/// METIS takes whole numbers as weights. The work is only a guess, so ten classes will do.
constexpr double heaviest_weight = 10;

/// Newton's method spends most on a few moving places, and a rank with two pieces of the mesh is
/// less often idle. With fewer busy cells than this, a piece would be mostly boundary.
constexpr double least_busy_cells_a_piece = 500;

/// The work sets the time and must be even. The number of cells only sets the memory.
constexpr std::array<real_t, 2> allowed_imbalance{1.02, 1.5};

Indices ascending(std::size_t n)
{
  Indices indices(n);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Indices owners_by_metis(const Mesh &mesh, const Lists<unsigned int> &corners,
                        const std::vector<double> &work, idx_t n_ranks)
{
  AssertDimension(work.size(), mesh.cells.size());
  idx_t n = mesh.cells.size();
  std::vector<idx_t> owners(n);
  if (n < least_cells_a_rank * n_ranks) // Ranks without cells just wait.
    return {owners.begin(), owners.end()};

  std::vector<idx_t> starts{0}, neighbours, weights;
  const double most = std::max(1e-300, *std::max_element(work.begin(), work.end()));
  for (idx_t c = 0; c < n; ++c)
  {
    const auto &vertices = mesh.cells[c].vertices;
    for (unsigned int i = 0; i < 3; ++i)
      for (const unsigned int corner : corners[vertices[i]])
      {
        const idx_t other = corner / 3;
        const auto &theirs = mesh.cells[other].vertices;
        if (other != c && std::count(theirs.begin(), theirs.end(), vertices[(i + 1) % 3]) > 0)
          neighbours.push_back(other);
      }
    starts.push_back(neighbours.size());
    weights.push_back(std::lround(heaviest_weight * work[c] / most));
    weights.push_back(1);
  }

  const double busy_cells = std::accumulate(work.begin(), work.end(), 0.0) / most;
  idx_t n_pieces = busy_cells >= 2 * least_busy_cells_a_piece * n_ranks ? 2 * n_ranks : n_ranks;
  std::array<real_t, 2> imbalance = allowed_imbalance;
  idx_t n_constraints = imbalance.size(), cut = 0;
  if (METIS_PartGraphKway(&n, &n_constraints, starts.data(), neighbours.data(), weights.data(),
                          nullptr, nullptr, &n_pieces, nullptr, imbalance.data(), nullptr, &cut,
                          owners.data()) != METIS_OK)
    throw SolverError("METIS could not partition the mesh",
                      "Give the first rank more memory, or use fewer ranks.");
  for (idx_t &owner : owners)
    owner %= n_ranks;
  return {owners.begin(), owners.end()};
}

/// Gives each group of tied cells to the owner of one of them. A rank may so get islands.
void obey(const Ties &ties, Indices &owners)
{
  boost::disjoint_sets_with_storage<> groups(ties.empty() ? 0 : owners.size());
  for (const auto &[first, second] : ties)
    groups.union_set(first, second);
  for (const auto &[first, second] : ties)
    owners[first] = owners[second] = owners[groups.find_set(first)];
}

template <typename T>
std::vector<T> pick(const std::vector<T> &values, const Indices &indices)
{
  std::vector<T> picked;
  picked.reserve(indices.size());
  for (const unsigned int index : indices)
    picked.push_back(values[index]);
  return picked;
}

/// The first rank's view of who has what.
struct Partition
{
  Partition() = default;

  Partition(const Mesh &mesh, const std::vector<double> &work, const Ties &ties,
            unsigned int n_ranks)
  {
    const Lists<unsigned int> corners = corners_at_vertices(mesh);
    owners = owners_by_metis(mesh, corners, work, n_ranks);
    obey(ties, owners);
    const auto owned =
        Lists<unsigned int>::collect(n_ranks,
                                     [&](const auto &add)
                                     {
                                       for (unsigned int c = 0; c < owners.size(); ++c)
                                         add(owners[c], c);
                                     });
    for (unsigned int rank = 0; rank < n_ranks; ++rank)
    {
      Subset its_cells(mesh.cells.size()), its_vertices(mesh.vertices.size());
      for (const unsigned int c : owned[rank])
        for (const unsigned int vertex : mesh.cells[c].vertices)
          for (const unsigned int corner : corners[vertex])
            its_cells.insert(corner / 3);
      for (const unsigned int c : cells.emplace_back(its_cells.list()))
        for (const unsigned int vertex : mesh.cells[c].vertices)
          its_vertices.insert(vertex);
      vertices.push_back(its_vertices.list());
    }
  }

  Indices owners;                       ///< Each cell's rank.
  std::vector<Indices> cells, vertices; ///< Each rank's cells and vertices, ghosts included.
};
} // namespace

Patch distribute(const std::shared_ptr<const Mesh> &mesh, const std::vector<double> &work,
                 MPI_Comm comm, const Ties &ties, const std::shared_ptr<const FineTerrain> &terrain)
{
  if (mpi::n_ranks(comm) == 1)
    return {mesh, Indices(mesh->cells.size()), ascending(mesh->cells.size()),
            ascending(mesh->vertices.size())};

  Partition all;
  mpi::on_first_rank(comm, [&] { all = Partition(*mesh, work, ties, mpi::n_ranks(comm)); });

  const auto part = std::make_shared<Mesh>();
  part->cells = mpi::scatter([&](unsigned int r) { return pick(mesh->cells, all.cells[r]); }, comm);
  part->vertices =
      mpi::scatter([&](unsigned int r) { return pick(mesh->vertices, all.vertices[r]); }, comm);
  if (mesh)
    part->regions = mesh->regions;
  mpi::share(comm, part->regions);
  if (mpi::from_first_rank(mesh && mesh->subgrid, comm))
  {
    const Bytes bytes = mpi::scatter(
        [&](unsigned int r)
        {
          Packer pack;
          mesh->subgrid->part(all.cells[r]).pack(pack);
          return std::move(pack.bytes);
        },
        comm);
    Unpacker unpack(bytes);
    const auto subgrid = std::make_shared<Subgrid>();
    subgrid->unpack(unpack);
    subgrid->terrain = terrain;
    part->subgrid = subgrid;
  }
  Patch patch{part,
              mpi::scatter([&](unsigned int r) { return pick(all.owners, all.cells[r]); }, comm),
              mpi::scatter([&](unsigned int r) { return all.cells[r]; }, comm),
              mpi::scatter([&](unsigned int r) { return all.vertices[r]; }, comm)};

  const Indices &whole = patch.whole_vertices;
  for (Mesh::Cell &cell : part->cells)
    for (unsigned int &vertex : cell.vertices)
      vertex = std::lower_bound(whole.begin(), whole.end(), vertex) - whole.begin();
  return patch;
}

Lists<unsigned int> corners_at_vertices(const Mesh &mesh)
{
  const auto for_each_corner = [&](const auto &add)
  {
    for (unsigned int corner = 0; corner < 3 * mesh.cells.size(); ++corner)
      add(mesh.cells[corner / 3].vertices[corner % 3], corner);
  };
  return Lists<unsigned int>::collect(mesh.vertices.size(), for_each_corner);
}
} // namespace dwe
