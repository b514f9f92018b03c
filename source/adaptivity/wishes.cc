#include <dwe/adaptivity/wishes.h>
#include <dwe/base/format.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/mesh/geometry/topology.h>

namespace dwe
{
namespace
{
bool is_at_rest(const Flood &flood, unsigned int cell)
{
  const Corners &bed = flood.mesh->cells[cell].bed;
  const Corners &v = flood.surface(cell);
  const Corners level{v[0], v[1] + (bed[1] - bed[0]), v[2] + (bed[2] - bed[0])};
  return highest(flood.v[cell]) > 0 &&
         highest(level) - lowest(level) < 1e-7 * std::sqrt(flood.mesh->area(cell));
}
} // namespace

Indicators::Indicators(const Problem &problem, double accuracy)
    : problem(problem), accuracy(accuracy)
{
  for (const std::string &name : problem.settings.adaptivity.indicators)
    indicators.push_back(refinement_indicators().create(name, problem.settings.adaptivity.options));
}

Situation Indicators::survey(const Flood &flood, const Indices &twins, double horizon) const
{
  Situation now{flood,
                {},
                {},
                {},
                double(problem.settings.adaptivity.levels),
                horizon,
                problem.scales.deepest,
                accuracy};
  now.neighbours.resize(flood.v.size());
  for (unsigned int side = 0; side < twins.size(); ++side)
    now.neighbours[side / 3][side % 3] = twins[side] == no_twin ? Situation::none : twins[side] / 3;
  return now;
}

double Indicators::wanted_level(const Situation &now, unsigned int cell) const
{
  double level = 0;
  for (const auto &indicator : indicators)
    level = std::max(level, indicator->wanted_level(now, cell));
  return std::min(level, now.finest);
}

void Indicators::check_count(double cells, double most, double time) const
{
  if (cells > most)
    throw InputError(problem.settings.origin("Adaptivity/Levels"),
                     "at t = " + show(time) + " s the indicators ask for about " + show(cells, 2) +
                         " cells; the limit is " + show(most, 2),
                     "Use fewer Levels, or indicators that mark less.");
}

/// A sliver's own slope is arbitrary, so the fullest cell speaks.
Point drift(const Situation &now, unsigned int cell)
{
  const auto depth_of = [&](unsigned int c)
  { return mean_depth(now.flood.v[c], CellShape::triangle); };
  unsigned int fullest = cell;
  for (const unsigned int other : now.neighbours[cell])
    if (other != Situation::none && depth_of(other) > depth_of(fullest))
      fullest = other;
  const Corners &v = now.flood.v[fullest];
  if (total(v) <= 0)
    return {};
  const Point velocity = now.flood.velocity(fullest, depth_of(fullest));
  if (now.rise.empty())
    return velocity;

  // Water runs along a bank without moving it. The depth's pattern moves by its rise over its
  // slope.
  const double pattern =
      3.0 * std::abs(now.rise[fullest]) / (norm(now.flood.mesh->gradient(fullest, v)) + 1e-100);
  return pattern < norm(velocity) ? pattern / norm(velocity) * velocity : velocity;
}

std::vector<bool> find_still_water(const Situation &now)
{
  std::vector<bool> still(now.neighbours.size());
  for (unsigned int c = 0; c < still.size(); ++c)
    if (is_at_rest(now.flood, c))
    {
      still[c] = true;
      for (const unsigned int other : now.neighbours[c])
        if (other != Situation::none)
          still[other] = true;
    }
  return still;
}
} // namespace dwe
