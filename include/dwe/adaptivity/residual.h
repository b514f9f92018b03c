#pragma once

#include <dwe/schemes/flood.h>
#include <dwe/schemes/scheme.h>

namespace dwe
{
/// Returns for each owned cell the error of the level that its residuals show, as a root mean
/// square in m. The @p flood must be the scheme's, after an accepted step.
///
/// On a face or a joint F, let Q_F be the scheme's discharge, and Q_F,K the one that cell K's own
/// surface and slope would give. The scheme conserves volume, so the sum of Q_F - Q_F,K over a
/// cell's faces is the integral of its residual f - dH/dt - div q. Then
///
///   eta_K² = sum over F of w_F ([H]² + ([Q_F,K] / k_F)² + (sum (Q_F - Q_F,K) / sum k_F)²) + o²,
///
/// where [.] is the jump across F, and w_F its wet length over the cell's perimeter. The stiffness
/// k_F is the discharge that a change of the level by 1 m would drive, through its slope and
/// through its depth. Water that falls over a bank, a step or a divide is no error. The last term
/// is the oscillation of the data: what a planar bed misses of the terrain under the water.
std::vector<double> find_residuals(const Scheme &scheme, const Flood &flood);
} // namespace dwe
