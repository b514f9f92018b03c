#pragma once

#include <dwe/base/indices.h>
#include <dwe/physics/problem.h>
#include <dwe/schemes/flood.h>
#include <dwe/schemes/state.h>

namespace dwe
{
/// What a Flood shows of a state: the solution, and on the fine terrain the detained rain.
struct ShownState
{
  template <typename Vector>
  ShownState(const StateOf<Vector> &state)
      : solution(first_of(state.solution)), sheet(first_of(state.sheet)),
        hollows(first_of(state.hollows))
  {
  }

  const double *solution, *sheet, *hollows;

private:
  static const double *first_of(const std::vector<double> &values) { return values.data(); }

  template <typename Vector>
  static const double *first_of(const Vector &values)
  {
    return values.begin();
  }
};

/// A scheme's unknowns on a mesh, which may be a rank's part.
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

  virtual void present(const ShownState &state, const Indices &nodes, Flood &flood) const = 0;

  /// Gives a flood this space's mesh, and all its water.
  void present_all(const std::shared_ptr<const Mesh> &mesh, const ShownState &state,
                   Flood &flood) const;
};

/// The mesh must outlive the space.
std::unique_ptr<Space> make_space(const Problem &problem, const Mesh &mesh);

/// The greatest depth of the initial condition at the mesh's vertices. Collective.
double greatest_initial_depth(const Settings &settings, const Mesh &mesh);

/// The bed of each vertex for finite volumes: the lowest that meets there.
std::vector<double> lowest_beds(const Mesh &mesh);
} // namespace dwe
