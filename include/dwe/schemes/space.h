#pragma once

#include <dwe/base/indices.h>
#include <dwe/physics/problem.h>
#include <dwe/schemes/flood.h>
#include <dwe/state/state.h>

namespace dwe
{
/// A scheme's unknowns on a mesh, which may be a rank's part.
class Space
{
public:
  virtual ~Space() = default;

  virtual std::size_t n_nodes() const = 0;

  /// Returns the v of the case's initial condition.
  virtual std::vector<double> initial_values() const = 0;

  /// Updates the flood's water and flood.changed where these nodes, in ascending order, have
  /// changed.
  virtual void present(const State &state, const Indices &nodes, Flood &flood) const = 0;

  /// Gives a flood the state's mesh, which must be this space's, and all its water.
  void present_all(const State &state, Flood &flood) const;
};

/// The mesh must outlive the space.
std::unique_ptr<Space> make_space(const Problem &problem, const Mesh &mesh);

/// Returns the case's initial condition on these cells, or the state of the @p checkpoint.
/// Collective.
State initial_state(const Problem &problem, const LocalCells &cells, MPI_Comm comm,
                    const Archive *checkpoint = nullptr);

/// Returns the greatest depth of the initial condition at the mesh's vertices. Collective.
double greatest_initial_depth(const Settings &settings, const Mesh &mesh);

/// Returns the bed of each vertex for finite volumes: the lowest that meets there.
std::vector<double> lowest_beds(const Mesh &mesh);
} // namespace dwe
