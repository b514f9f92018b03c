#pragma once

#include <dwe/output/extremes.h>
#include <dwe/schemes/flood.h>
#include <dwe/schemes/placement.h>
#include <dwe/solvers/step_control.h>
#include <dwe/solvers/stepper.h>

namespace dwe
{
template <int dim>
class Discretization;

/// What a cell takes along to another rank or mesh besides its state.
struct CellMemory
{
  Point flow, drive; ///< As in Flood.
  output::FloodedShares shares;
};

/// One rank's part of a mesh, with the water on it.
struct Portion
{
  std::unique_ptr<const Discretization<2>> discretization;
  std::optional<Placement> placement;
  WholeState state;               ///< Of the owned nodes.
  std::vector<CellMemory> memory; ///< Of the owned cells.
  bool has_flows = false;         ///< Whether the memory's are those of the last step.
};

/// The case's cells, spread over the ranks. It makes the first mesh, and moves the water from each
/// mesh or partition to the next. All of it is collective.
class Domain
{
public:
  virtual ~Domain() = default;

  /// On the first rank, the triangles on which the case is surveyed and its structures are placed:
  /// the first mesh, or an excerpt of it.
  virtual const Mesh &survey_mesh() const = 0;

  virtual double greatest_initial_depth() const = 0;

  /// The spacing of the subgrid, or 0.
  virtual double subgrid_spacing() const = 0;

  /// On the first rank, the mesh that adaptivity starts from, as triangles. For squares, call it
  /// before start().
  virtual std::shared_ptr<const Mesh> first_mesh() const = 0;

  /// The water at the start, or that of the @p checkpoint. The first rank gives the @p approaches.
  virtual Portion start(std::vector<Approach> approaches, const StepLimits &limits,
                        const Archive *checkpoint) = 0;

  /// Takes the water in before a rebuild(). With a @p horizon, as in Situation, it plans an
  /// adaptation, and returns whether the mesh will change.
  virtual bool take(const Flood &flood, const NodeLayout &layout, const State &state,
                    std::vector<CellMemory> memory, std::optional<double> horizon) = 0;

  /// Gives the water back. The last Portion must be gone. The partition may stay unless it @p
  /// is_unbalanced.
  virtual Portion rebuild(bool is_unbalanced) = 0;

  /// In place of rebuild(), if there is no need for that.
  virtual void drop() = 0;

  /// After take(): lets rebuild() sample the fine terrain again, with the drainage that rain needs.
  virtual void sample_for_rain() = 0;

  /// On the first rank, the whole of the @p part's mesh.
  virtual std::shared_ptr<const Mesh> whole_mesh(const std::shared_ptr<const Mesh> &part) const = 0;

  /// Adds what start() needs of an adapted mesh.
  virtual void save(const Mesh &part, Archive &checkpoint) = 0;

  /// A new partition would not bring the busiest rank's work below this multiple of the mean.
  virtual double tolerated_imbalance() const = 0;
};

/// Triangles are meshed, adapted and partitioned by the first rank, which holds them all. The
/// problem must outlive the domain.
/// @p identity and @p checkpoint are as for make_case_mesh().
std::unique_ptr<Domain> make_triangle_domain(const Problem &problem, const Archive *checkpoint,
                                             Archive &identity, Notes &notes, MPI_Comm comm);

/// Squares are on p4est, and each rank has only its own.
std::unique_ptr<Domain> make_square_domain(const Problem &problem, const Archive *checkpoint,
                                           Archive &identity, Notes &notes, MPI_Comm comm);

/// Whether a cell is expected to take work in the steps to come.
bool is_busy(const Problem &problem, const Flood &flood, unsigned int cell);

/// So few busy cells say nothing of where the flood will be.
constexpr double least_busy_cells_a_rank = 10;

/// The first so many entries of each vector.
WholeState plain_copy(const State &state, std::size_t n_entries);

/// The reverse, from the entries of the owned nodes.
State ghosted(WholeState &&own, const NodeLayout &layout);

/// Adds to the first rank's notes those of all ranks that are not there yet.
void gather_notes(const Notes &own, MPI_Comm comm, Notes &notes);
} // namespace dwe
