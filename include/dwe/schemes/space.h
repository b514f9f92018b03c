#pragma once

#include <dwe/base/indices.h>
#include <dwe/physics/problem.h>
#include <dwe/schemes/flood.h>
#include <dwe/schemes/state.h>

namespace dwe
{
/// A scheme's unknowns on the whole mesh, as the first rank sees them.
class Space
{
public:
  virtual ~Space() = default;

  virtual std::size_t n_nodes() const = 0;
  virtual std::size_t n_unknowns() const = 0;

  /// The v of the case's initial condition.
  virtual std::vector<double> initial_values() const = 0;

  /// Updates the flood's water and flood.changed where these nodes, in ascending order, have
  /// changed.
  /// Of the state it reads the solution, and on the fine terrain the detained rain.
  virtual void present(const WholeState &state, const Indices &nodes, Flood &flood) const = 0;

  /// Gives a flood this space's mesh, and all its water.
  void present_all(const std::shared_ptr<const Mesh> &mesh, const WholeState &state,
                   Flood &flood) const;
};

/// The mesh must outlive the space.
std::unique_ptr<Space> make_space(const Problem &problem, const Mesh &mesh);

/// The greatest depth of the initial condition at the mesh's vertices.
double greatest_initial_depth(const Settings &settings, const Mesh &mesh);

/// The L2 norm of the depth's error.
double l2_error(const Flood &flood, const Field &exact_depth);

/// The bed of each vertex for finite volumes: the lowest that meets there.
std::vector<double> lowest_beds(const Mesh &mesh);
} // namespace dwe
