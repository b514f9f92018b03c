#include <dwe/adaptivity/adapter.h>
#include <dwe/base/mpi.h>
#include <dwe/discretization/discretization.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/space.h>
#include <dwe/simulation/case_mesh.h>
#include <dwe/simulation/domain.h>
#include <dwe/simulation/restart.h>
#include <dwe/subgrid/sampling.h>

#include <numeric>

namespace dwe
{
namespace
{
/// On the first rank, the @p width entries of all ranks' owned nodes in the order of the whole
/// mesh.
template <typename T>
std::vector<T> collect(std::vector<T> own, unsigned int width, const Indices &whole_indices,
                       MPI_Comm comm)
{
  own = mpi::gather(std::move(own), comm);
  std::vector<T> whole(own.size());
  for (std::size_t k = 0; k < whole_indices.size(); ++k)
    std::copy_n(&own[width * k], width, &whole[width * whole_indices[k]]);
  return whole;
}

/// The reverse, where each rank has told the first its nodes.
template <typename T>
std::vector<T> deal_out(const std::vector<T> &whole, unsigned int width,
                        const mpi::Messages<unsigned int> &nodes, MPI_Comm comm)
{
  const auto pick = [&](unsigned int rank)
  {
    std::vector<T> picked;
    picked.reserve(width * nodes.at(rank).size());
    for (const unsigned int node : nodes.at(rank))
      picked.insert(picked.end(), &whole[width * node], &whole[width * node] + width);
    return picked;
  };
  return mpi::scatter(pick, comm);
}

Indices owned_indices(const NodeLayout &layout)
{
  return {layout.whole_index.begin(), layout.whole_index.begin() + layout.n_owned};
}

class TriangleDomain final : public Domain
{
public:
  TriangleDomain(const Problem &problem, const Archive *checkpoint, Archive &identity, Notes &notes,
                 MPI_Comm comm)
      : problem(problem), settings(problem.settings), comm(comm)
  {
    mpi::on_first_rank(comm,
                       [&]
                       {
                         mesh = coarse_mesh = std::make_shared<const Mesh>(
                             make_case_mesh(problem, checkpoint, identity, notes));
                         initial_depth = dwe::greatest_initial_depth(settings, *mesh);
                         spacing = mesh->subgrid ? mesh->subgrid->terrain->spacing : 0;
                       });
    mpi::share(comm, initial_depth, spacing);
  }

  const Mesh &survey_mesh() const override { return *coarse_mesh; }
  double greatest_initial_depth() const override { return initial_depth; }
  double subgrid_spacing() const override { return spacing; }
  std::shared_ptr<const Mesh> first_mesh() const override { return coarse_mesh; }
  std::shared_ptr<const Mesh>
  whole_mesh(const std::shared_ptr<const Mesh> & /*part*/) const override
  {
    return mesh;
  }
  double tolerated_imbalance() const override { return 1.05; }

  Portion start(std::vector<Approach> its_approaches, const StepLimits &limits,
                const Archive *checkpoint) override
  {
    approaches = std::move(its_approaches);
    std::size_t n_nodes = 0;
    mpi::on_first_rank(comm,
                       [&]
                       {
                         if (settings.adaptivity.levels > 0)
                         {
                           adapter = std::make_unique<Adapter>(problem, mesh, limits.accuracy);
                           mesh = checkpoint != nullptr
                                      ? adapter->resume(*checkpoint)
                                      : adapter->start(settings.adaptivity.interval *
                                                       limits.initial_step);
                         }
                         const auto space = make_space(problem, *mesh);
                         n_nodes = space->n_nodes();
                         memory.resize(mesh->cells.size());
                         if (checkpoint == nullptr)
                           state = state_at_rest(space->initial_values());
                       });
    if (checkpoint != nullptr)
    {
      const auto below = [](std::size_t count)
      {
        return [count](double key)
        { return key >= 0 && key < double(count) ? unsigned(key) : no_index; };
      };
      state = restart::load_state(*checkpoint, n_nodes, problem.has_finite_volumes() ? 1 : 3,
                                  below(n_nodes));
      has_flows = restart::load_flows(*checkpoint, below(memory.size()), memory);
    }
    return rebuild(true);
  }

  bool take(const Flood &flood, const NodeLayout &layout, const State &own,
            std::vector<CellMemory> own_memory, std::optional<double> horizon) override
  {
    const Indices nodes = mpi::gather(owned_indices(layout), comm);
    state = plain_copy(own, layout.block * layout.n_owned);
    for (const auto &[name, vector] : WholeState::vectors)
      state.*vector = collect(std::move(state.*vector), layout.block, nodes, comm);
    Indices cells(own_memory.size());
    for (unsigned int c = 0; c < cells.size(); ++c)
      cells[c] = whole_index_of(*flood.mesh, c);
    memory = collect(std::move(own_memory), 1, mpi::gather(std::move(cells), comm), comm);

    has_flows = true;
    if (horizon)
      mpi::on_first_rank(comm,
                         [&] { adapt(flood.mesh == mesh ? flood : whole_flood(flood), *horizon); });
    has_flows = mpi::from_first_rank(has_flows, comm);
    return !has_flows;
  }

  Portion rebuild(bool /*is_unbalanced*/) override
  {
    Portion portion;
    const Placement &placement = portion.placement.emplace(problem, mesh.get(), comm, approaches);
    Patch patch = distribute(mesh, expected_work(), comm,
                             mesh ? ties_of(problem, *mesh, placement.links) : Ties());
    share_terrain(mesh.get(), settings, problem.law, patch, comm);
    portion.discretization = std::make_unique<Discretization<2>>(patch, comm);

    const NodeLayout &cells = portion.discretization->cell_layout;
    const NodeLayout &layout =
        problem.has_finite_volumes() ? portion.discretization->vertex_layout : cells;
    const auto told = [&](const NodeLayout &nodes) {
      return mpi::some_to_some<unsigned int>({{0, owned_indices(nodes)}}, comm);
    };
    const mpi::Messages<unsigned int> nodes = told(layout);
    for (const auto &[name, vector] : WholeState::vectors)
      portion.state.*vector = deal_out(std::exchange(state.*vector, {}), layout.block, nodes, comm);
    portion.memory = deal_out(memory, 1, told(cells), comm);
    portion.has_flows = has_flows;
    drop();
    return portion;
  }

  void drop() override
  {
    state = {};
    memory = std::vector<CellMemory>();
  }

  void sample_for_rain() override
  {
    mpi::on_first_rank(
        comm,
        [&]
        {
          const auto next = std::make_shared<Mesh>(*mesh);
          add_subgrid(*next, std::make_shared<FineTerrain>(settings, *next, problem.law, spacing,
                                                           mesh->subgrid->terrain->banks));
          mesh = coarse_mesh = next;
        });
  }

  void save(const Mesh & /*part*/, Archive &checkpoint) override
  {
    if (adapter)
      adapter->save(checkpoint);
  }

private:
  /// The water that has been taken in, with the rest as in one rank's @p part.
  Flood whole_flood(const Flood &part) const
  {
    Flood flood{mesh, part.law, part.time, {}, {}, part.signed_depth};
    make_space(problem, *mesh)->present_all(mesh, state, flood);
    for (unsigned int c = 0; c < memory.size(); ++c)
    {
      flood.flow.push_back(memory[c].flow);
      if (mesh->subgrid)
        flood.fine[c].drive = memory[c].drive;
    }
    return flood;
  }

  void adapt(const Flood &flood, double horizon)
  {
    const std::shared_ptr<const Mesh> next = adapter->adapt(flood, state, horizon);
    if (!next)
      return;

    std::vector<output::FloodedShares> shares;
    for (const CellMemory &cell :
         std::exchange(memory, std::vector<CellMemory>(next->cells.size())))
      shares.push_back(cell.shares);
    shares = output::shares_on(*next, *mesh, shares);
    for (unsigned int c = 0; c < memory.size(); ++c)
      memory[c].shares = shares[c];
    mesh = next;
    has_flows = false;
  }

  /// A guess at each cell's share of the work to come, from 0 to 1, for the partition.
  std::vector<double> expected_work() const
  {
    if (!mesh || mpi::n_ranks(comm) == 1)
      return {};
    const Flood flood = whole_flood({});
    std::vector<double> work(flood.v.size());
    for (unsigned int c = 0; c < work.size(); ++c)
      work[c] = is_busy(problem, flood, c) ? 1 : 0;
    if (std::accumulate(work.begin(), work.end(), 0.0) <
        least_busy_cells_a_rank * mpi::n_ranks(comm))
      std::fill(work.begin(), work.end(), 1);
    return work;
  }

  const Problem &problem;
  const Settings &settings;
  const MPI_Comm comm;
  double initial_depth = 0, spacing = 0;
  bool has_flows = false;

  // On the first rank only.
  std::shared_ptr<const Mesh> mesh, coarse_mesh;
  std::vector<Approach> approaches;
  std::unique_ptr<Adapter> adapter;
  WholeState state; ///< This and the memory only from take() to rebuild().
  std::vector<CellMemory> memory;
};
} // namespace

std::unique_ptr<Domain> make_triangle_domain(const Problem &problem, const Archive *checkpoint,
                                             Archive &identity, Notes &notes, MPI_Comm comm)
{
  return std::make_unique<TriangleDomain>(problem, checkpoint, identity, notes, comm);
}
} // namespace dwe
