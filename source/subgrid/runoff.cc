#include <dwe/subgrid/basins.h>
#include <dwe/subgrid/runoff.h>

#include <algorithm>
#include <cmath>

namespace dwe
{
namespace
{
/// On ground that is flatter, the fall of the sheet's own surface drives it.
constexpr double least_slope = 1e-3;
/// The sheet that enters over the rim has gathered over so many cell sizes, which is half the
/// length of a usual catchment. This only weighs its ways against those of the pool's own rain.
constexpr double upstream_sizes = 10;

/// Multiple flow directions: a site passes its water to its lower neighbours and over the rim, in
/// proportion to the width of the face times the slope across it.
class Router
{
public:
  Router(const Sites &ground, const Flooding &pools, const std::bitset<4> &closed)
      : ground(ground), pools(pools), law(*ground.terrain.law), areas(ground.sites.size()),
        over_rim(areas.size())
  {
    for (unsigned int site = 0; site < areas.size(); ++site)
      areas[site] = ground.sites[site].area;
    for (const Sites::Stretch &stretch : ground.rim)
    {
      const double fall = closed[stretch.edge] ? 0 : fall_across(stretch);
      falls.push_back(std::max(0.0, fall));
      over_rim[stretch.site] += falls.back() * length_of(stretch);
      if (fall < 0)
        areas[stretch.site] += length_upstream(stretch) * length_of(stretch);
    }
  }

  std::vector<Runoff> route(std::vector<Spill> &spills)
  {
    const Flooding ways = find_ways();
    std::vector<Runoff> runoffs(1 + *std::max_element(pools.source.begin(), pools.source.end()));
    std::vector<double> totals(runoffs.size()), sizes(totals), widths(areas.size());
    std::vector<double> loads(totals), flows(totals);
    for (unsigned int site = 0; site < areas.size(); ++site)
    {
      totals[pools.source[site]] += areas[site];
      sizes[pools.source[site]] += ground.sites[site].area;
    }
    std::vector<Point> descents(areas.size());
    for (auto site = ways.order.rbegin(); site != ways.order.rend(); ++site)
      descents[*site] = pass_on(ways, *site, widths[*site]);
    const std::vector<double> grades = find_grades(ways, descents);
    for (auto site = ways.order.rbegin(); site != ways.order.rend(); ++site)
    {
      const Sites::Site &here = ground.sites[*site];
      const unsigned int pool = pools.source[*site];
      const Point fall = descents[*site];
      const double slope = std::max(least_slope, grades[*site]),
                   drive = std::pow(slope, ground.terrain.law->gamma());
      // The share s of Q has the depth (s Q / (width K factor slope^gamma))^(1 / alpha).
      const double per_width =
          areas[*site] / totals[pool] / std::max(ground.grid.step, widths[*site] / slope);
      Runoff &runoff = runoffs[pool];
      runoff.store +=
          here.area * std::pow(per_width / (here.conductivity * law.factor * drive), 1 / law.alpha);
      loads[pool] += here.area * areas[*site] * per_width / (here.conductivity * drive);
      flows[pool] += here.area * areas[*site];
      runoff.retention += here.area * std::min(ways.level[*site] - here.level, deepest_puddle());
      runoff.drive = runoff.drive + here.area / sizes[pool] * drive / slope * fall;
    }
    // A pool's sheet is full when its ways, weighed by their flow, have the greatest depth.
    const double conveyance = law.factor * std::pow(SheetLaw::greatest_depth, law.alpha);
    for (std::size_t k = 0; k < falls.size(); ++k)
    {
      const unsigned int site = ground.rim[k].site, pool = pools.source[site];
      const double share = falls[k] > 0 ? areas[site] / totals[pool] * falls[k] *
                                              length_of(ground.rim[k]) / widths[site]
                                        : 0;
      spills.push_back({float(share), float(share * conveyance * flows[pool] / loads[pool])});
    }
    return runoffs;
  }

private:
  double length_of(const Sites::Stretch &stretch) const
  {
    return (stretch.places[1] - stretch.places[0]) * ground.edge(stretch.edge).length();
  }

  /// Returns the area that drains over a unit of a stretch's length. Over the way L, contours of
  /// the curvature k gather a flow by the factor 1 + k L / 2, so most of it enters by the gullies.
  double length_upstream(const Sites::Stretch &stretch) const
  {
    const FineTerrain &terrain = ground.terrain;
    const Point middle = ground.edge(stretch.edge).at((stretch.places[0] + stretch.places[1]) / 2);
    const double pixel = terrain.detail(ground.region),
                 way = upstream_sizes * std::sqrt(ground.area);
    const auto level = [&](const Point &direction)
    { return terrain.ground.known_level(ground.region, middle + pixel * direction).value_or(NAN); };
    const Point contour{level({0, 1}) - level({0, -1}), level({-1, 0}) - level({1, 0})};
    if (!(norm(contour) > 0))
      return way;
    const Point along = (1 / norm(contour)) * contour;
    const double curvature = (level(along) + level(-1 * along) - 2 * level({})) / (pixel * pixel) /
                             std::max(least_slope, norm(contour) / (2 * pixel));
    const double cosine = std::abs(cross(along, ground.outward(stretch.edge)));
    return cosine * way * (std::isnan(curvature) ? 1 : std::max(0.0, 1 + curvature * way / 2));
  }

  double deepest_puddle() const
  {
    return std::min(ground.terrain.settings.terrain.least_divide(), least_relief);
  }

  /// Returns the ground's slope out of the cell. The cell beyond finds the opposite.
  double fall_across(const Sites::Stretch &stretch) const
  {
    const FineTerrain &terrain = ground.terrain;
    const Point middle = ground.edge(stretch.edge).at((stretch.places[0] + stretch.places[1]) / 2);
    const double half = terrain.detail(ground.region) / 2;
    const Segment way{middle - half * ground.outward(stretch.edge),
                      middle + half * ground.outward(stretch.edge)};
    const double own = (stretch.levels[0] + stretch.levels[1]) / 2;
    if (terrain.sill(ground.region, way, ground.lines) > own + SheetLaw::greatest_depth)
      return 0;
    const std::optional<double> inside = terrain.ground.known_level(ground.region, way.from),
                                outside = terrain.ground.known_level(ground.region, way.to);
    return (inside.value_or(own) - outside.value_or(own)) / (inside && outside ? 2 * half : half);
  }

  /// The sheet makes for the rim. It ends in the pool's low if a pond would stand there.
  Flooding find_ways() const
  {
    const auto is_inside = [&](const Sites::Link &link)
    { return pools.source[link.sites[0]] == pools.source[link.sites[1]] && link.level < HUGE_VAL; };
    Indices outlets;
    for (unsigned int site = 0; site < areas.size(); ++site)
      if (over_rim[site] > 0)
        outlets.push_back(site);
    Flooding ways(ground, outlets, is_inside);
    const std::size_t on_rim = outlets.size();
    for (unsigned int site = 0; site < areas.size(); ++site)
      if (pools.way_back[site] == no_index &&
          ways.level[site] > ground.sites[site].level + SheetLaw::greatest_depth)
        outlets.push_back(site);
    return outlets.size() > on_rim ? Flooding(ground, outlets, is_inside) : ways;
  }

  /// Returns the slope that drives the sheet on each site. Level ground is a puddle, or a tread in
  /// heights that were rounded, and shares the fall at its end.
  std::vector<double> find_grades(const Flooding &ways, const std::vector<Point> &descents) const
  {
    std::vector<double> grades(areas.size()),
        runs(areas.size(), ground.terrain.detail(ground.region));
    for (const unsigned int site : ways.order)
      if ((grades[site] = norm(descents[site])) == 0 && ways.way_back[site] != no_index)
      {
        const unsigned int next = ground.links[ways.way_back[site]].beyond(site);
        runs[site] = runs[next] + ground.grid.step;
        grades[site] = grades[next] * runs[next] / runs[site];
      }
    return grades;
  }

  /// Passes a site's area on, and returns the fall of its ground. The @p sum is that of the widths
  /// times the slopes of its ways out.
  Point pass_on(const Flooding &ways, unsigned int site, double &sum)
  {
    const Sites::Site &here = ground.sites[site];
    std::array<double, 4> weights{};
    Point fall;
    sum = over_rim[site];
    for (unsigned int k = 0; k < 4; ++k)
    {
      if (here.links[k] == no_index)
        continue;
      const Sites::Link &link = ground.links[here.links[k]];
      const unsigned int other = link.beyond(site);
      if (pools.source[other] != pools.source[site] || link.level > ways.level[site])
        continue;
      const double slope =
          (ways.level[site] - ways.level[other]) /
          std::max(ground.grid.step / 2, norm(ground.sites[other].point - here.point));
      if (slope > 0)
        fall = fall + (k < 2 ? slope : -slope) * link.normal;
      sum += weights[k] = std::max(0.0, slope) * link.length;
    }
    // At the rim the ground's fall lies partly beyond the cell.
    for (std::size_t k = 0; k < falls.size() && over_rim[site] > 0; ++k)
      if (const Point outward = ground.outward(ground.rim[k].edge); ground.rim[k].site == site)
        fall = fall + std::max(0.0, falls[k] - dot(fall, outward)) * outward;
    for (unsigned int k = 0; k < 4; ++k)
      if (here.links[k] != no_index &&
          (sum > 0 ? weights[k] > 0 : here.links[k] == ways.way_back[site]))
        areas[ground.links[here.links[k]].beyond(site)] +=
            sum > 0 ? areas[site] * weights[k] / sum : areas[site];
    return fall;
  }

  const Sites &ground;
  const Flooding &pools;
  const SheetLaw law;
  std::vector<double> areas;    ///< The area that drains through each site.
  std::vector<double> over_rim; ///< For each site, the sum of its stretches' widths times falls.
  std::vector<double> falls;    ///< The slope out of the cell at each stretch.
};
} // namespace

SheetLaw::SheetLaw(const FrictionLaw &law)
{
  // The law is fitted at this depth of sheet flow, in m.
  constexpr double usual_depth = 0.01;
  const ValueAndSlope c = law.conveyance(usual_depth);
  alpha = c.slope * usual_depth / c.value;
  factor = c.value / std::pow(usual_depth, alpha);
}

std::vector<Runoff> find_runoff(const Sites &ground, const Flooding &pools,
                                const std::bitset<4> &closed, std::vector<Spill> &spills)
{
  return Router(ground, pools, closed).route(spills);
}
} // namespace dwe
