#include <dwe/schemes/dg_storage.h>

namespace dwe
{
DgStorage::DgStorage(const Problem &problem, Patch its_patch)
    : Scheme(problem, std::move(its_patch), 3), moments(problem.regularization.slope_storage),
      has_slope_storage(problem.regularization.slope_storage > 0),
      masses(n_nodes(), moments.derivative({}))
{
  keeps_depth_positive =
      problem.settings.discretization.scheme == Settings::Discretization::Scheme::cut_cell_dg;
  for (unsigned int cell = 0; cell < n_nodes(); ++cell)
    area[cell] = tables.cells[cell].area;
}

void DgStorage::update_storage(unsigned int node)
{
  const Corners x = values(node);
  const bool is_cut = keeps_depth_positive && lowest(x) < 0;
  Block<3> &mass = masses[node];
  mass = moments.derivative(is_cut ? x : Corners{});
  const Corners stored = multiply<3>(mass, x.data());
  for (unsigned int i = 0; i < 3; ++i)
  {
    m[3 * node + i] = area[node] * stored[i];
    mass[4 * i] += is_cut ? 1e-12 : 0; // Keeps the block of an empty cell regular.
  }
}

void DgStorage::recover(unsigned int node, const double *target, bool cautiously)
{
  const double scale = 1 / area[node];
  Corners wanted{scale * target[0], scale * target[1], scale * target[2]};

  // Without slope storage, only positive moments belong to some v.
  for (unsigned int i = 0; i < 3 && keeps_depth_positive && !has_slope_storage; ++i)
    wanted[i] = std::max({wanted[i], 0.1 * scale * m[3 * node + i], 1e-4 * dwe::total(wanted)});

  const Corners before = values(node);
  Corners x =
      keeps_depth_positive ? moments.inverse(wanted, before) : moments.linear_inverse(wanted);

  // In a cut cell a small change of the moments can tilt v a hundredfold, far beyond where the
  // linearization holds. So the tilt may only grow by degrees.
  const Corners &bed = patch.mesh->cells[node].bed;
  const double tilt = highest(x) - lowest(x);
  const double most = 1.25 * (highest(before) - lowest(before)) +
                      0.5 * std::max(highest(before), highest(x)) +
                      0.25 * (highest(bed) - lowest(bed));
  if (cautiously && keeps_depth_positive && lowest(x) < 0 && tilt > most && most > 0)
    x = with_mean_depth({most / tilt * x[0], most / tilt * x[1], most / tilt * x[2]},
                        std::max(0.0, dwe::total(wanted)));
  store<3>(x, &v[3 * node]);
  update_storage(node);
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
