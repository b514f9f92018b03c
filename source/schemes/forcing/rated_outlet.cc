#include <dwe/base/mpi.h>
#include <dwe/cut_cell/interval.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/forcing/rated_outlet.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
namespace
{
/// Below this depth, in m, C is held, so that the outflow vanishes with the water even where the
/// curve does not.
constexpr double least_depth = 0.01;

/// The table has a step of 1.5 % and reaches 350 m. It is exact where C is a power of the depth.
constexpr double log_step = 0.015;
constexpr unsigned int n_depths = 700;

/// A part of the boundary whose bed runs from `foot` to `foot + rise`.
struct Strip
{
  double conductance; ///< The conductance is K times the width.
  double foot, rise;
  bool is_sample; ///< Whether the strip conveys as its mean depth does.
};

double conveyance(const Strip &strip, const Friction &friction, double level)
{
  const double height = level - strip.foot;
  if (strip.is_sample)
    return strip.conductance *
           friction.conveyance(
               Sample{0, 0, 0, 0, float(strip.rise), 0}.depth_over_foot(height).value);
  const Linear<double> depths{height, height - strip.rise};
  Interval<double> wet;
  wet.keep(depths);
  double mean = 0;
  wet.integrate([&](double s, double weight) { mean += weight * friction.conveyance(depths(s)); });
  return strip.conductance * mean;
}

void add_strips(const Problem &problem, const Mesh &mesh, unsigned int c, unsigned int k,
                std::vector<Strip> &strips)
{
  const CellSide side = cell_side(mesh, c, k);
  const auto [from, to] = side.ends;
  const double first = at_boundary_point(mesh.cells[c].bed, from),
               last = at_boundary_point(mesh.cells[c].bed, to), length = side.segment.length();
  const auto half = [&](BoundaryPoint end)
  { return 0.5 * length * problem.law->conductivity(friction_at(mesh.cells[c], end)); };
  if (mesh.subgrid)
    for (const Sample &sample : profile_of_side(mesh, c, k))
      strips.push_back({length * sample.weight * sample.conductivity,
                        first + sample.second * (last - first) + sample.foot, sample.rise, true});
  else if (problem.has_finite_volumes())
    strips.insert(strips.end(), {{half(from), first, 0, false}, {half(to), last, 0, false}});
  else
    strips.push_back({half(from) + half(to), std::min(first, last), std::abs(last - first), false});
}
} // namespace

RatedOutlet::Section::Section(const Problem &problem, const Mesh &mesh, int boundary, MPI_Comm comm)
    : lowest_bed(HUGE_VAL)
{
  std::vector<Strip> strips;
  for_each_named_side(mesh,
                      [&](unsigned int c, unsigned int k, const CellSide &side)
                      {
                        if (side.boundary == boundary)
                          add_strips(problem, mesh, c, k, strips);
                      });
  strips = mpi::all_gather(strips, comm).entries;
  for (const Strip &strip : strips)
    lowest_bed = std::min(lowest_bed, strip.foot);

  const Friction friction(*problem.law);
  for (unsigned int k = 0; k < n_depths; ++k)
  {
    const double level = lowest_bed + least_depth * std::exp(k * log_step);
    double sum = 0;
    for (const Strip &strip : strips)
      sum += conveyance(strip, friction, level);
    log_conveyances.push_back(std::log(sum));
  }
}

ValueAndSlope RatedOutlet::factor(double level) const
{
  const double depth = std::max(least_depth, level - section.lowest_bed);
  const double place = std::log(depth / least_depth) / log_step;
  const auto k = static_cast<unsigned int>(std::min<double>(n_depths - 2, place));
  const double rise = section.log_conveyances[k + 1] - section.log_conveyances[k];
  const double inverse = std::exp(-section.log_conveyances[k] - (place - k) * rise);
  const double growth = depth > least_depth ? rise / (log_step * depth) : 0; // C' / C
  const ValueAndSlope Q = condition->rating(level);
  return {Q.value * inverse, (Q.slope - Q.value * growth) * inverse};
}
} // namespace dwe
