#include <dwe/cut_cell/moments.h>
#include <dwe/schemes/dg/dg_storage.h>
#include <dwe/schemes/dg/tilt_damping.h>

namespace dwe
{
DgStorage::DgStorage(Scheme &scheme)
    : scheme(scheme), slope_storage(scheme.problem.regularization.slope_storage),
      derivatives(scheme.layout.n_nodes)
{

  scheme.depth_ranges.resize(scheme.layout.n_nodes);
}

void DgStorage::update(unsigned int node)
{
  const TiltControl::Remedy &help = remedy(node);
  const Corners stored = measure(node, slope_storage + help.extra_storage, derivatives[node]);
  for (unsigned int i = 0; i < 3; ++i)
    scheme.moments[3 * node + i] =
        scheme.area[node] * (stored[i] - help.extra_storage / 12 * help.old_tilt[i]);
}

void DgStorage::recover(unsigned int node, const double *moments, Tilt tilt)
{
  const double per_area = 1 / scheme.area[node];
  const TiltControl::Remedy &help = remedy(node);
  Corners wanted;
  for (unsigned int i = 0; i < 3; ++i)
    wanted[i] = per_area * moments[i] + help.extra_storage / 12 * help.old_tilt[i];
  if (help.held)
    return set_values(node, storage_of(node).with_mean_depth(values(node), total(wanted)).data());

  double g = slope_storage + help.extra_storage;
  if (const TiltDamping *const damping = scheme.tilt_damping.get())
  {
    g += damping->weight(node);
    for (unsigned int i = 0; i < 3; ++i)
      wanted[i] += damping->anchored_moments(node)[i];
  }

  Corners v = storage_of(node).inverse(wanted, g, values(node));
  if (tilt == Tilt::by_degrees && storage_of(node).is_cut(v))
    v = tilted_by_degrees(node, v, total(wanted));
  set_values(node, v.data());
}

/// In a cut cell a small change of the moments can tilt v a hundredfold, far beyond where the
/// linearization holds. So the range of v may grow only by a part of each length that it has to do
/// with: itself, the depth, and the range of the bed.
Corners DgStorage::tilted_by_degrees(unsigned int cell, const Corners &v, double mean_depth) const
{
  constexpr double of_itself = 0.25, of_depth = 0.5, of_bed = 0.25;
  const CellStorage &storage = storage_of(cell);
  const double most =
      (1 + of_itself) * range(values(cell)) +
      of_depth * std::max(scheme.depth_range(cell).deepest, storage.depth_range(v).deepest) +
      of_bed * (range(scheme.bed(cell)) + storage.roughness());
  return range(v) > most && most > 0
             ? storage.with_mean_depth(scaled(v, most / range(v)), mean_depth)
             : v;
}

void DgStorage::set_values(unsigned int node, const double *values)
{
  const Corners v = load<3>(values);
  store<3>(scheme.tilt_control ? scheme.tilt_control->below_ceiling(node, v) : v,
           scheme.layout.at(scheme.solution, node));
  update(node);
}

void DgStorage::set_volume(unsigned int node, double volume)
{
  store<3>(storage_of(node).with_mean_depth(values(node), volume / scheme.area[node]),
           scheme.layout.at(scheme.solution, node));
  update(node);
}

/// The iterate that moves in v and the one that moves in the moments differ only in a cut cell, and
/// at second order. A large change is safer in the moments. But at a pond's shore the fluxes are
/// stiff and nearly linear in v, and would magnify that small difference a thousandfold. A change
/// is small up to half of the depth and of the tilt, as long as the volume does not double.
bool DgStorage::prefers_change_of_solution(unsigned int node, const double *change) const
{
  constexpr double small = 0.5, most_growth = 2;
  const Corners before = values(node), by = load<3>(change);
  const Corners after{before[0] + by[0], before[1] + by[1], before[2] + by[2]};
  const CellStorage &storage = storage_of(node);
  const DepthRange now = scheme.depth_range(node), then = storage.depth_range(after);
  if (!scheme.keeps_depth_positive || (now.shallowest >= 0 && then.shallowest >= 0))
    return false;
  return std::abs(then.deepest - now.deepest) < small * now.deepest &&
         range(by) < small * now.width() &&
         storage.mean_depth(after) < most_growth * scheme.volume(node) / scheme.area[node];
}

/// The cell's dm/dv per unit area, as Newton's method uses it.
Block<3> DgStorage::damped_derivative(unsigned int cell) const
{
  Block<3> derivative = derivatives[cell];
  if (scheme.tilt_damping)
    add_slope_storage(scheme.tilt_damping->weight(cell), derivative);
  return derivative;
}

void DgStorage::add_derivative(unsigned int node, double *block) const
{
  const Block<3> derivative = damped_derivative(node);
  for (unsigned int k = 0; k < 9; ++k)
    block[k] += scheme.area[node] * derivative[k];
}

void DgStorage::linear_change(unsigned int node, const double *change, double *moments) const
{
  store<3>(scaled(multiply<3>(damped_derivative(node), change), scheme.area[node]), moments);
}

Corners PlanarStorage::measure(unsigned int node, double g, Block<3> &derivative)
{
  scheme.depth_ranges[node] = planar.depth_range(values(node));
  return planar.moments(values(node), g, derivative);
}

/// The share is min(1, H / sink depth), tested with each shape function: the moments of v, less
/// those of v - sink depth.
void PlanarStorage::availability(unsigned int node, double *share, double *derivative) const
{
  const double fade = scheme.problem.regularization.sink_depth;
  const Corners v = values(node);
  std::fill_n(share, 3, 1.0);
  std::fill_n(derivative, 9, 0.0);
  if (scheme.depth_range(node).shallowest >= fade)
    return;
  const CellShape shape = cell_shape(scheme.offline_data.mesh);
  const Corners lowered = shifted(v, -fade);
  const Block<3> wet = wet_mass_matrix(v, shape);
  const Block<3> deep = wet_mass_matrix(lowered, shape);
  Corners difference = multiply<3>(wet, v.data());
  multiply_add<3>(-1, deep, lowered.data(), difference);
  for (unsigned int i = 0; i < 3; ++i)
    share[i] = 3 / fade * difference[i];
  for (unsigned int k = 0; k < 9; ++k)
    derivative[k] = 3 / fade * (wet[k] - deep[k]);
}
} // namespace dwe
