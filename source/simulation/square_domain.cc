#include <dwe/adaptivity/square_adapter.h>
#include <dwe/base/format.h>
#include <dwe/discretization/discretization.h>
#include <dwe/discretization/square_forest.h>
#include <dwe/discretization/square_ground.h>
#include <dwe/discretization/square_messages.h>
#include <dwe/mesh/build.h>
#include <dwe/mesh/part.h>
#include <dwe/physics/survey.h>
#include <dwe/schemes/space.h>
#include <dwe/schemes/square_flood.h>
#include <dwe/simulation/case_mesh.h>
#include <dwe/simulation/domain.h>
#include <dwe/simulation/restart.h>
#include <dwe/simulation/square_excerpt.h>
#include <dwe/subgrid/choice.h>
#include <dwe/subgrid/sampling.h>

#include <numeric>

namespace dwe
{
namespace
{
const std::string squares_entry = "mesh/squares";

/// A square on its way to another rank.
struct Parcel
{
  Corners bed;
  std::array<Corners, WholeState::vectors.size()> state;
  CellMemory memory;
};

class SquareDomain final : public Domain
{
public:
  SquareDomain(const Problem &problem, const Archive *checkpoint, Archive &identity, Notes &notes,
               MPI_Comm comm);

  const Mesh &survey_mesh() const override { return excerpt; }
  double greatest_initial_depth() const override { return initial_depth; }
  double subgrid_spacing() const override { return terrain ? terrain->spacing : 0; }
  std::shared_ptr<const Mesh> first_mesh() const override;
  Portion start(std::vector<Approach> its_approaches, const StepLimits &limits,
                const Archive *checkpoint) override;
  bool take(const Flood &flood, const NodeLayout &nodes, const State &own_state,
            std::vector<CellMemory> own_memory, std::optional<double> horizon) override;
  Portion rebuild(bool is_unbalanced) override;
  void drop() override;
  void sample_for_rain() override;
  std::shared_ptr<const Mesh> whole_mesh(const std::shared_ptr<const Mesh> &part) const override;
  void save(const Mesh &part, Archive &checkpoint) override;

  /// Dry cells have a fifth of the weight; see weights().
  double tolerated_imbalance() const override { return 1.3; }

private:
  void describe(Notes &notes) const;
  void discretize(const Mesh &known);
  void sample(const Mesh &known);
  void adapt_to_start(double horizon);
  void resume_mesh(const Archive &checkpoint);
  void adapt();
  std::vector<unsigned int> weights() const;
  void rebalance();
  Portion hand_over();

  const Problem &problem;
  const Settings &settings;
  const MPI_Comm comm;
  const std::shared_ptr<SquareLayout> layout;
  SquareForest<2> forest;
  const Ground ground;
  std::shared_ptr<const FineTerrain> terrain;
  std::optional<SquareAdapter> adapter;
  Mesh excerpt;
  double initial_depth = 0;
  std::vector<Approach> approaches;
  std::vector<Line> ties; ///< The points of each approach.

  // The mesh that is being made, until it is handed over.
  std::unique_ptr<Discretization<2>> discretization;
  Mesh own;

  // The water, from take() on. It moves from the mesh that was taken to `own`.
  std::shared_ptr<const Mesh> taken;
  WholeState state;
  std::vector<CellMemory> memory;
  std::vector<char> busy;
  bool has_flows = false, will_adapt = false;
};

SquareDomain::SquareDomain(const Problem &problem, const Archive *checkpoint, Archive &identity,
                           Notes &notes, MPI_Comm comm)
    : problem(problem), settings(problem.settings), comm(comm),
      layout(std::make_shared<SquareLayout>(settings, comm, notes)), forest(layout, comm),
      ground(settings, mesh_of_squares(layout, {}, {}))
{
  discretize({});
  mpi::with_shared_errors(comm,
                          [&]
                          {
                            if (!own.cells.empty())
                              ground.prepare(owned_bounds(own));
                          });
  initial_depth = dwe::greatest_initial_depth(settings, own);

  std::vector<SquareLayout::RimEdge> rim;
  double deepest = 0;
  excerpt = make_excerpt(problem, own);
  mpi::on_first_rank(comm,
                     [&]
                     {
                       rim = survey_rim(settings, excerpt, notes);
                       deepest = Survey(problem, excerpt, initial_depth).scales.back().deepest;
                     });
  mpi::share(comm, rim, deepest);
  layout->set_rim(std::move(rim));
  const auto named = std::make_shared<Squares>(*own.squares);
  for (Square &square : named->cells)
    layout->name_sides(square);
  own.squares = named;
  describe(notes);

  const Settings chosen = checkpoint != nullptr ? as_saved(settings, *checkpoint, notes) : settings;
  const double spacing = choose_subgrid(chosen, own, deepest, notes);
  Notes of_banks, of_gaps;
  std::vector<Bank> banks = choose_banks(chosen, own, spacing, checkpoint, of_banks);
  identify(settings, own, spacing, banks, checkpoint, identity);
  ground.report(of_gaps);
  if (spacing > 0)
  {
    terrain = std::make_shared<FineTerrain>(settings, own, problem.law, spacing, std::move(banks));
    sample({});
    initial_depth = dwe::greatest_initial_depth(settings, own);
    describe_subgrid(spacing, of_banks, notes);
    terrain->report(of_gaps);
  }
  gather_notes(of_gaps, comm, notes);
  if (terrain || !settings.boundaries.empty())
    excerpt = make_excerpt(problem, own);
}

void SquareDomain::describe(Notes &notes) const
{
  unsigned int finest = 0, coarsest = no_index;
  for (const Square &square : own.squares->cells)
  {
    finest = std::max(finest, square.id.level);
    coarsest = std::min(coarsest, square.id.level);
  }
  const auto show_sides = [&](unsigned int level)
  {
    const Point sides = layout->grid.sides_at(level);
    return show(sides.x, 4) +
           (show(sides.y, 4) != show(sides.x, 4) ? " by " + show(sides.y, 4) : "");
  };
  const std::string least = show_sides(mpi::max(finest, comm)),
                    most = show_sides(mpi::min(coarsest, comm));
  if (mpi::is_first_rank(comm))
    describe_mesh(excerpt,
                  std::to_string(n_whole_cells(own)) + " squares of " + least +
                      (most != least ? " to " + most : "") + " m",
                  notes);
}

/// Makes `own` the forest's present leaves, with the ground of those that are @p known.
void SquareDomain::discretize(const Mesh &known)
{
  discretization.reset();
  discretization = std::make_unique<Discretization<2>>(forest, ties);
  own = cover_squares(*discretization, layout, settings, ground, known);
  const Indices &whole_index = discretization->cell_layout.whole_index;
  own.part = describe_part(own, own.cells.size(),
                           {whole_index.begin(), whole_index.begin() + own.cells.size()}, comm);
  if (terrain)
    sample(known);
}

void SquareDomain::sample(const Mesh &known)
{
  std::vector<std::shared_ptr<const FineCell>> cells(own.cells.size());
  if (known.subgrid && known.subgrid->terrain == terrain)
  {
    const CellsByKey known_cells(known);
    for (unsigned int c = 0; c < cells.size(); ++c)
      if (const unsigned int same = known_cells(double(key_of(own, c)));
          same != no_index && known.squares->cells[same].is_cut_like(own.squares->cells[c]))
        cells[c] = known.subgrid->cells[same];
  }
  mpi::with_shared_errors(comm, [&] { add_subgrid(own, terrain, std::move(cells)); });
}

std::shared_ptr<const Mesh> SquareDomain::whole_mesh(const std::shared_ptr<const Mesh> &part) const
{
  if (mpi::n_ranks(comm) == 1)
    return part;
  Indices cells(n_owned_cells(*part));
  std::iota(cells.begin(), cells.end(), 0);
  return std::make_shared<const Mesh>(gather_squares(*part, {cells}));
}

std::shared_ptr<const Mesh> SquareDomain::first_mesh() const
{
  const FloodOnTriangles view(*whole_mesh(std::make_shared<const Mesh>(own)), true);
  return {view.triangles, &view.triangles->mesh};
}

Portion SquareDomain::start(std::vector<Approach> its_approaches, const StepLimits &limits,
                            const Archive *checkpoint)
{
  approaches = std::move(its_approaches);
  approaches.resize(mpi::from_first_rank(approaches.size(), comm));
  for (Approach &approach : approaches)
  {
    auto &[first, second] = approach.pools;
    mpi::share(comm, approach.structure, approach.station, approach.purpose, first.points,
               first.highest_ground, second.points, second.highest_ground);
    ties.push_back(first.points);
    ties.back().insert(ties.back().end(), second.points.begin(), second.points.end());
  }

  if (settings.adaptivity.levels > 0)
  {
    adapter.emplace(problem, limits.accuracy);
    checkpoint != nullptr ? resume_mesh(*checkpoint)
                          : adapt_to_start(settings.adaptivity.interval * limits.initial_step);
  }
  else if (!ties.empty() && mpi::n_ranks(comm) > 1)
    discretize(Mesh(std::move(own)));

  memory.resize(own.cells.size());
  if (checkpoint == nullptr)
    mpi::with_shared_errors(comm, [&]
                            { state = state_at_rest(make_space(problem, own)->initial_values()); });
  else
  {
    const CellsByKey cells(own);
    state = restart::load_state(*checkpoint, own.cells.size(), 3, std::cref(cells));
    has_flows = restart::load_flows(*checkpoint, std::cref(cells), memory);
  }
  return hand_over();
}

/// Each round projects the initial condition afresh, so that nothing is lost on the way.
void SquareDomain::adapt_to_start(double horizon)
{
  for (unsigned int round = 0; round < 2; ++round)
  {
    discretization->set_own_squares(std::move(own));
    Flood flood{discretization->mesh, problem.law, settings.time.start, {}, {}};
    mpi::with_shared_errors(comm,
                            [&]
                            {
                              const auto space = make_space(problem, *flood.mesh);
                              space->present_all(flood.mesh, state_at_rest(space->initial_values()),
                                                 flood);
                            });
    const bool changes =
        adapter->plan(flood, nullptr, discretization->cell_layout, horizon, forest);
    discretization.reset();
    if (changes)
      adapter->execute(forest);
    forest.repartition([&](const SquareId &id) { return layout->root_of(id) ? 1 : 0; });

    // A known square's bed may have had other hanging nodes, and would then depend on the
    // partition.
    discretize(terrain ? *flood.mesh : Mesh());
  }
}

void SquareDomain::resume_mesh(const Archive &checkpoint)
{
  SquareSet divided;
  const CellsByKey first_cells(own);
  const unsigned int finest = layout->base_level + SquareId::bits;
  checkpoint.for_each_row(
      squares_entry, 4,
      [&](const double *row)
      {
        const SquareId id =
            SquareId::from_key(row[0] >= 0 && row[0] < 0x1p53 ? std::uint64_t(row[0]) : 0);
        for (unsigned int up = 1;
             up <= std::min(settings.adaptivity.levels, id.level) && id.level < finest; ++up)
          if (first_cells(double(id.ancestor(id.level - up).key())) != no_index)
            insert_with_ancestors(id.parent(), divided);
      });
  discretization.reset();
  divide_all(divided, forest);
  forest.repartition([&](const SquareId &id) { return layout->root_of(id) ? 1 : 0; });
  discretize(Mesh(std::move(own)));

  const CellsByKey cells(own);
  std::size_t found = 0;
  checkpoint.for_each_row(squares_entry, 4,
                          [&](const double *row)
                          {
                            if (const unsigned int c = cells(row[0]); c != no_index)
                            {
                              own.cells[c].bed = load<3>(row + 1);
                              ++found;
                            }
                          });
  if (mpi::any(found != own.cells.size(), comm))
    throw InputError({checkpoint.file, 0},
                     "the checkpoint's squares are no refinement of this case's",
                     "Start again without --resume.");
}

void SquareDomain::save(const Mesh &part, Archive &checkpoint)
{
  if (!adapter)
    return;
  std::vector<double> &rows = checkpoint.rows(squares_entry, 4);
  for (unsigned int c = 0; c < n_owned_cells(part); ++c)
  {
    const auto &[first, second, third] = part.cells[c].bed;
    rows.insert(rows.end(), {double(key_of(part, c)), first, second, third});
  }
}

bool SquareDomain::take(const Flood &flood, const NodeLayout &nodes, const State &own_state,
                        std::vector<CellMemory> own_memory, std::optional<double> horizon)
{
  taken = flood.mesh;
  own_state.rate.update_ghost_values();
  state = plain_copy(own_state, nodes.n_unknowns());
  memory = std::move(own_memory);
  busy.resize(nodes.n_owned);
  for (unsigned int c = 0; c < busy.size(); ++c)
    busy[c] = static_cast<char>(is_busy(problem, flood, c));
  will_adapt = horizon && adapter->plan(flood, &state, nodes, *horizon, forest);
  has_flows = !will_adapt;
  return will_adapt;
}

Portion SquareDomain::rebuild(bool is_unbalanced)
{
  if (will_adapt)
    adapt();
  if (is_unbalanced || !will_adapt)
    rebalance();
  return hand_over();
}

void SquareDomain::adapt()
{
  adapter->execute(forest);
  discretize(*taken);
  const std::vector<Family> families = adapter->find_families(*taken, own);
  state = adapter->transfer(families, *taken, state, own);

  const std::vector<CellMemory> old_memory =
      std::exchange(memory, std::vector<CellMemory>(own.cells.size()));
  const std::vector<char> was_busy = std::exchange(busy, std::vector<char>(own.cells.size()));
  for (const Family &family : families)
    for (const unsigned int c : family.after)
      for (const unsigned int old : family.before)
      {
        memory[c].shares.flooded += old_memory[old].shares.flooded / float(family.before.size());
        memory[c].shares.supercritical +=
            old_memory[old].shares.supercritical / float(family.before.size());
        busy[c] = std::max(busy[c], was_busy[old]);
      }
  taken.reset();
}

/// The work is in the busy cells, but the memory in all. So the others have at most a fifth of the
/// whole weight, and no rank gets more than five times its share of them.
std::vector<unsigned int> SquareDomain::weights() const
{
  constexpr double least_ratio = 20, most_ratio = 10'000, busy_to_idle = 4;
  const double n_busy = mpi::sum<double>(std::count(busy.begin(), busy.end(), 1), comm),
               n_idle = mpi::sum<double>(busy.size(), comm) - n_busy;
  const unsigned int heavy =
      n_busy < least_busy_cells_a_rank * mpi::n_ranks(comm)
          ? 1
          : std::clamp(busy_to_idle * n_idle / n_busy, least_ratio, most_ratio);
  std::vector<unsigned int> result(busy.size());
  for (unsigned int c = 0; c < result.size(); ++c)
    result[c] = busy[c] != 0 ? heavy : 1;
  return result;
}

/// The squares keep their order along the Z-curve, so that only its cuts move.
void SquareDomain::rebalance()
{
  const std::shared_ptr<const Mesh> before =
      taken ? std::move(taken) : std::make_shared<const Mesh>(std::move(own));
  std::vector<Parcel> parcels(memory.size());
  for (unsigned int c = 0; c < parcels.size(); ++c)
  {
    parcels[c] = {before->cells[c].bed, {}, memory[c]};
    for (std::size_t k = 0; k < WholeState::vectors.size(); ++k)
      parcels[c].state[k] = load<3>(&(state.*WholeState::vectors[k].second)[3 * c]);
  }

  discretization.reset();
  const CellsByKey cells(*before);
  const std::vector<unsigned int> weight = weights();
  forest.repartition(
      [&](const SquareId &id)
      {
        const unsigned int c = cells(double(id.key()));
        return c < weight.size() ? weight[c] : 0;
      });
  discretize(*before);

  parcels = mpi::recut(parcels, 1, own.cells.size(), comm);
  state = state_at_rest(std::vector<double>(3 * parcels.size()));
  memory.resize(parcels.size());
  for (unsigned int c = 0; c < parcels.size(); ++c)
  {
    own.cells[c].bed = parcels[c].bed;
    memory[c] = parcels[c].memory;
    for (std::size_t k = 0; k < WholeState::vectors.size(); ++k)
      store<3>(parcels[c].state[k], &(state.*WholeState::vectors[k].second)[3 * c]);
  }
}

Portion SquareDomain::hand_over()
{
  discretization->set_own_squares(std::exchange(own, {}));
  Portion portion{std::move(discretization), {}, std::move(state), std::move(memory), has_flows};
  portion.placement.emplace(problem, portion.discretization->mesh.get(), comm, approaches);
  drop();
  return portion;
}

void SquareDomain::drop()
{
  taken.reset();
  state = {};
  memory = std::vector<CellMemory>();
}

void SquareDomain::sample_for_rain()
{
  terrain = std::make_shared<FineTerrain>(settings, *taken, problem.law, terrain->spacing,
                                          terrain->banks);
}
} // namespace

std::unique_ptr<Domain> make_square_domain(const Problem &problem, const Archive *checkpoint,
                                           Archive &identity, Notes &notes, MPI_Comm comm)
{
  return std::make_unique<SquareDomain>(problem, checkpoint, identity, notes, comm);
}
} // namespace dwe
