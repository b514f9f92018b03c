#include <dwe/base/assert.h>
#include <dwe/schemes/dg/tilt_damping.h>

namespace dwe
{
namespace
{
/// An iteration that does not halve the residual creeps. The neighbours' moves alone can raise a
/// creeping residual by a few percent, so only a fifth more counts as an overshoot.
constexpr double progress = 0.5, overshoot = 1.2;

/// The usual factor of the method of Levenberg and Marquardt.
constexpr double factor = 3;

/// A sliver whose wet share is below what is then left of d holds less than any tolerance.
constexpr double least_share = 1e-6;
} // namespace

TiltDamping::TiltDamping(std::size_t n_cells, double slope_storage)
    : most(enough_slope_storage - slope_storage), cells(n_cells)
{
  Assert(most > 0, ExcMessage("The case's slope storage needs no damping."));
}

void TiltDamping::adapt(unsigned int cell, double residual, bool is_unsolved)
{
  Cell &state = cells[cell];
  if (is_unsolved && residual > overshoot * state.last_residual)
    state.share = std::min(1.0, factor * state.share);
  else if (is_unsolved && residual > progress * state.last_residual)
    state.share = std::max(least_share, state.share / factor);
  state.last_residual = residual;
}
} // namespace dwe
