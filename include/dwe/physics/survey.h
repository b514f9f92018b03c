#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/physics/problem.h>

namespace dwe
{
/// What a case's boundaries, sources and rain will do, from a look at them over the whole run.
/// Since this evaluates them, it also finds most bad values before the first step.
struct Survey
{
  Survey(const Problem &problem, const Mesh &mesh, double initial_depth);

  /// The scales of all that happens until each of period_ends(). While the domain is still dry,
  /// they are those of the first period with water.
  std::vector<Scales> scales;
  /// The breakpoints of all inputs that change in time, in ascending order.
  std::vector<Breakpoint> breakpoints;
  double inflow_volume = 0; ///< The volume that enters through given fluxes and sources, in m³.
  /// The volume of the rain in m³, estimated from some hundred places if it varies in space.
  double rain_volume = 0;
  Notes notes;
};

/// The length of each Settings::Boundary, along the owned cells.
std::vector<double> boundary_lengths(const Mesh &mesh, std::size_t n_boundaries);
} // namespace dwe
