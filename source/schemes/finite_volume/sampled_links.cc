#include <dwe/physics/structures/hydraulics.h>
#include <dwe/schemes/finite_volume/sampled_links.h>
#include <dwe/schemes/flow_fit.h>

namespace dwe::finite_volume
{
SampledTriangle::SampledTriangle(const Mesh &mesh, unsigned int cell, const Corners &depths)
    : mesh(mesh), cell(cell), links(mesh.subgrid->links[cell]), depths(depths)
{
  for (unsigned int i = 0; i < 3; ++i)
    beds[i] = mesh.subgrid->vertices[mesh.cells[cell].vertices[i]].bed - mesh.cells[cell].bed[0];
}

unsigned int SampledTriangle::upwind(unsigned int k) const
{
  const unsigned int from = (k + 1) % 3, to = (k + 2) % 3;
  return level(from).value >= level(to).value ? from : to;
}

/// Returns the integral of K c(H upwind) over the ground that link @p k crosses, divided by the
/// link's length. No sample counts as lower than the upwind volume's own ground.
Dual<1> SampledTriangle::conveyance(const Friction &friction, unsigned int k,
                                    const CrestMarks &left_out) const
{
  const unsigned int up = upwind(k);
  ValueAndSlope sum{0, 0};
  std::size_t index = 0;
  for (const Sample &sample : links.profiles[k])
    if (const double x = depths[up] - std::max(0.0, sample.foot - beds[up]);
        !left_out[index++] && !(x <= 0))
    {
      const ValueAndSlope depth = sample.depth_over_foot(x);
      const ValueAndSlope c = friction.flowing_conveyance_of(depth.value);
      const double weight = double{sample.weight} * sample.conductivity;
      sum = {sum.value + weight * c.value, sum.slope + weight * c.slope * depth.slope};
    }
  return chain(sum.value, sum.slope, level(up));
}

Dual<1> SampledTriangle::overflow(const Friction &friction, unsigned int k, double secant) const
{
  Dual<1> sum;
  for (std::size_t index = 0; index < links.profiles[k].size(); ++index)
  {
    const Sample &sample = links.profiles[k][index];
    const auto head = [&](unsigned int corner)
    {
      const Dual<1> height = level(corner % 3) - std::max<double>(sample.foot, beds[upwind(k)]);
      const ValueAndSlope depth = sample.depth_over_foot(height.value);
      return friction.flowing_depth(chain(depth.value, depth.slope, height));
    };
    if (links.crests[k][index])
      sum += double{sample.weight} *
             hydraulics::weir(hydraulics::broad_crest, head(k + 1), head(k + 2), secant);
  }
  return norm(link(k)) * sum;
}

std::array<Dual<1>, 3> SampledTriangle::discharges(const Friction &friction,
                                                   std::array<Secant, 3> &secants,
                                                   Linearization linearization) const
{
  const std::array<Dual<1>, 3> conveyances{conveyance(friction, 0, links.crests[0]),
                                           conveyance(friction, 1, links.crests[1]),
                                           conveyance(friction, 2, links.crests[2])};
  const bool is_parted = links.owners != FineLinks().owners;
  std::array<Dual<1>, 3> result;
  for (unsigned int k = 0; k < 3; ++k)
  {
    if (conveyances[k].value == 0 && links.crests[k].none())
      continue;
    const unsigned int from = (k + 1) % 3, to = (k + 2) % 3;
    const Point along = link(k), apex = mesh.corner(cell, k) - mesh.corner(cell, from);
    const double length = norm(along);
    const Dual<1> fall = level(from) - level(to);

    // The third vertex gives the slope across the link, but a dry bank beside a channel does not.
    // So it counts as far as its links convey: half, where that is a fifth of what this one does.
    constexpr double half_counted = 0.2;
    const Dual<1> others = conveyances[from] + conveyances[to];
    const Dual<1> trust =
        is_parted ? Dual<1>()
                  : others * others /
                        (others * others +
                         half_counted * half_counted * conveyances[k] * conveyances[k] + 1e-200);
    const Dual<1> across = trust *
                           (level(k) - level(from) + dot(apex, along) / (length * length) * fall) *
                           (length / cross(along, apex));

    const double secant =
        secants[k].update({fall.value / length, across.value}, friction, linearization);
    result[k] = conveyances[k] * friction.slope_factor(fall * (1 / length), across, secant) * fall;
    if (links.crests[k].any())
      result[k] += overflow(friction, k, secant);
  }
  return result;
}

Point SampledTriangle::drive(const Friction &friction, const Corners &discharges) const
{
  FlowFit fit;
  double moved = 0;
  for (unsigned int k = 0; k < 3; ++k)
  {
    fit.add(link(k), conveyance(friction, k, {}).value, discharges[k]);
    moved += std::abs(discharges[k]) * norm(link(k));
  }

  // A trickle over a sill does not set a pond moving. The water in the triangle carries no more
  // than its links do, with a margin of two for a channel that passes them by.
  const double most = 2 * moved / mesh.area(cell);
  const double carried =
      norm(fit.flow()) * mesh.subgrid->cells[cell]->relief.conveyance(surface(), friction).value;
  return carried > most ? most / carried * fit.flow() : fit.flow();
}

/// The P1 interpolant of the levels. That of a nearly dry volume is only its lowest ground, so no
/// level stands higher over the deepest water's than its own water is deep.
Corners SampledTriangle::surface() const
{
  const auto &owners = links.owners;
  const unsigned int deepest =
      *std::max_element(owners.begin(), owners.end(),
                        [&](unsigned int a, unsigned int b) { return depths[a] < depths[b]; });
  const Corners &bed = mesh.cells[cell].bed;
  Corners v;
  for (unsigned int i = 0; i < 3; ++i)
    v[i] = std::min(level(owners[i]).value, level(deepest).value + depths[owners[i]]) -
           (bed[i] - bed[0]);
  return depths[deepest] > 0 ? v : mesh.subgrid->cells[cell]->relief.with_mean_depth(v, 0);
}
} // namespace dwe::finite_volume
