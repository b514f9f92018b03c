#include <dwe/cut_cell/surface.h>
#include <dwe/schemes/dg/dg_storage.h>

namespace dwe
{
DgStorage::DgStorage(const Problem &problem, Patch its_patch)
    : Scheme(problem, std::move(its_patch), 3), slope_storage(problem.regularization.slope_storage),
      masses(n_nodes(), Moments(slope_storage).derivative({}))
{
  keeps_depth_positive =
      problem.settings.discretization.scheme == Settings::Discretization::Scheme::cut_cell_dg;
  if (keeps_depth_positive)
    tilt_control = std::make_unique<TiltControl>(*this);
  for (unsigned int cell = 0; cell < n_nodes(); ++cell)
    area[cell] = tables.cells[cell].area;
}

void DgStorage::update_storage(unsigned int node)
{
  const Corners x = values(node);
  const bool is_cut = keeps_depth_positive && lowest(x) < 0;
  const TiltControl::Remedy &help = remedy(node);
  Block<3> &mass = masses[node];
  mass = Moments(slope_storage + help.extra_storage).derivative(is_cut ? x : Corners{});
  const Corners stored = multiply<3>(mass, x.data());
  for (unsigned int i = 0; i < 3; ++i)
  {
    m[3 * node + i] = area[node] * (stored[i] - help.extra_storage / 12 * help.old_tilt[i]);
    mass[4 * i] += is_cut ? 1e-12 : 0; // Keeps the block of an empty cell regular.
  }
}

void DgStorage::recover(unsigned int node, const double *target, bool cautiously)
{
  const double scale = 1 / area[node];
  const Corners &bed = patch.mesh->cells[node].bed;
  const TiltControl::Remedy &help = remedy(node);
  Corners wanted;
  for (unsigned int i = 0; i < 3; ++i)
    wanted[i] = scale * target[i] + help.extra_storage / 12 * help.old_tilt[i];
  if (help.held)
    return set_values(node,
                      with_mean_depth(values(node), std::max(0.0, dwe::total(wanted))).data());

  // Without slope storage, only positive moments belong to some v.
  for (unsigned int i = 0; i < 3 && keeps_depth_positive && slope_storage == 0; ++i)
    wanted[i] = std::max({wanted[i], 0.1 * scale * m[3 * node + i], 1e-4 * dwe::total(wanted)});

  const Moments moments(slope_storage + help.extra_storage);
  const Corners before = values(node);
  Corners x =
      keeps_depth_positive ? moments.inverse(wanted, before) : moments.linear_inverse(wanted);

  // In a cut cell a small change of the moments can tilt v a hundredfold, far beyond where the
  // linearization holds. So the tilt may only grow by degrees.
  const double tilt = highest(x) - lowest(x);
  const double most = 1.25 * (highest(before) - lowest(before)) +
                      0.5 * std::max(highest(before), highest(x)) +
                      0.25 * (highest(bed) - lowest(bed));
  if (cautiously && keeps_depth_positive && lowest(x) < 0 && tilt > most && most > 0)
    x = with_mean_depth({most / tilt * x[0], most / tilt * x[1], most / tilt * x[2]},
                        std::max(0.0, dwe::total(wanted)));
  set_values(node, x.data());
}

void DgStorage::set_values(unsigned int node, const double *values)
{
  const Corners x = load<3>(values);
  Scheme::set_values(node, (tilt_control ? tilt_control->below_ceiling(node, x) : x).data());
}

void DgStorage::set_volume(unsigned int node, double volume)
{
  const Corners x = values(node);
  const double depth = volume / area[node];
  const Corners result = keeps_depth_positive ? with_mean_depth(x, std::max(0.0, depth))
                                              : shifted(x, depth - dwe::total(x) / 3);
  Scheme::set_values(node, result.data());
}

/// The two iterates differ only in a cut cell, and at second order. A large change is safer in the
/// moments. But at a pond's shore the fluxes are stiff and nearly linear in v, and would magnify
/// that small difference a thousandfold. Small is up to half of the depth and of the tilt.
bool DgStorage::prefers_change_of_v(unsigned int node, const double *change) const
{
  const Corners before = values(node), by = load<3>(change);
  const Corners after{before[0] + by[0], before[1] + by[1], before[2] + by[2]};
  if (!keeps_depth_positive || std::min(lowest(before), lowest(after)) >= 0)
    return false;
  const double peak = highest(before);
  return std::abs(highest(after) - peak) < 0.5 * peak &&
         highest(by) - lowest(by) < 0.5 * (peak - lowest(before)) &&
         mean_depth(after) < 2 * mean_depth(before);
}

void DgStorage::add_storage_change(unsigned int node, const double *change, double *sum) const
{
  Corners result = load<3>(sum);
  multiply_add<3>(area[node], masses[node], change, result);
  store<3>(result, sum);
}

/// The share is min(1, H / sink depth), tested with each basis function: the moments of v, less
/// those of v - sink depth.
void DgStorage::availability(unsigned int node, double *share, double *derivative) const
{
  const double fade = problem.regularization.sink_depth;
  const Corners x = values(node);
  std::fill_n(share, 3, 1.0);
  std::fill_n(derivative, 9, 0.0);
  if (lowest(x) >= fade)
    return;
  const Corners lowered = shifted(x, -fade);
  const Block<3> wet = wet_mass_matrix(x);
  const Block<3> deep = wet_mass_matrix(lowered);
  Corners difference = multiply<3>(wet, x.data());
  multiply_add<3>(-1, deep, lowered.data(), difference);
  for (unsigned int i = 0; i < 3; ++i)
    share[i] = 3 / fade * difference[i];
  for (unsigned int k = 0; k < 9; ++k)
    derivative[k] = 3 / fade * (wet[k] - deep[k]);
}
} // namespace dwe
