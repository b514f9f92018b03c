#include <dwe/subgrid/basins.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <tuple>

namespace dwe
{
namespace
{
bool joins(const Sites::Link &link)
{
  return link.level < HUGE_VAL && !link.is_cut;
}

/// The basins that a rising level makes of the sites, as a disjoint-set forest. A basin's root is
/// its lowest site.
class Basins
{
public:
  explicit Basins(const Sites &ground) : ground(ground), parents(ground.sites.size())
  {
    std::iota(parents.begin(), parents.end(), 0);
    // The corner of a pixel that a cell cuts off is no pool of its own, unless a map shows it.
    constexpr double least_share = 0.1;
    const double pixel = ground.terrain.detail(ground.region);
    const double least_area = least_share * std::min(pixel * pixel, ground.area / 4);
    sizes.reserve(parents.size());
    for (const Sites::Site &site : ground.sites)
      sizes.push_back(site.has_centre ? 1 : site.area / least_area);
  }

  unsigned int root(unsigned int site)
  {
    while (parents[site] != site)
      site = parents[site] = parents[parents[site]];
    return site;
  }

  bool is_lower(unsigned int a, unsigned int b) const
  {
    return std::pair(ground.sites[a].level, a) < std::pair(ground.sites[b].level, b);
  }

  /// Joins the basins at a link, and adds the low of one of them to the @p lows if that is a pool.
  void join(const Sites::Link &link, double least_height, Indices &lows)
  {
    unsigned int kept = root(link.sites[0]), ended = root(link.sites[1]);
    if (kept == ended)
      return;
    // A basin that is too small for a pool must not swallow one that is large enough.
    if (const bool is_deep = link.level - std::max(low_of(kept), low_of(ended)) > least_height;
        is_deep && (sizes[kept] < 1) != (sizes[ended] < 1) ? sizes[kept] < 1
                                                           : is_lower(ended, kept))
      std::swap(kept, ended);
    if (sizes[ended] >= 1 && link.level - low_of(ended) > least_height)
      lows.push_back(ended);
    parents[ended] = kept;
    sizes[kept] += sizes[ended];
  }

private:
  double low_of(unsigned int root) const { return ground.sites[root].level; }

  const Sites &ground;
  Indices parents;
  std::vector<double> sizes; ///< A basin is large enough for a pool from 1 on.
};
} // namespace

Flooding::Flooding(const Sites &ground, const Indices &sources,
                   const std::function<bool(const Sites::Link &)> &is_open)
    : source(ground.sites.size(), no_index), way_back(source), level(source.size(), HUGE_VAL)
{
  // On level ground the first to come is the first to go on, so two floods meet half-way.
  using Entry = std::tuple<double, unsigned int, unsigned int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> shore;
  unsigned int count = 0;
  for (const unsigned int site : sources)
  {
    source[site] = count;
    shore.emplace(level[site] = ground.sites[site].level, count++, site);
  }
  order.reserve(source.size());
  while (!shore.empty())
  {
    const auto [reached, turn, site] = shore.top();
    shore.pop();
    if (reached > level[site])
      continue;
    order.push_back(site);
    for (const unsigned int k : ground.sites[site].links)
    {
      if (k == no_index)
        continue;
      const Sites::Link &link = ground.links[k];
      const unsigned int other = link.beyond(site);
      if (const double next = std::max(reached, link.level); next < level[other] && is_open(link))
      {
        source[other] = source[site];
        way_back[other] = k;
        shore.emplace(level[other] = next, count++, other);
      }
    }
  }
}

Flooding find_pools(const Sites &ground, double least_height)
{
  std::vector<std::pair<double, unsigned int>> rising;
  rising.reserve(ground.links.size());
  for (unsigned int k = 0; k < ground.links.size(); ++k)
    if (joins(ground.links[k]))
      rising.emplace_back(ground.links[k].level, k);
  std::sort(rising.begin(), rising.end());

  Basins basins(ground);
  Indices lows;
  for (const auto &[level, k] : rising)
    basins.join(ground.links[k], least_height, lows);
  for (unsigned int site = 0; site < ground.sites.size(); ++site)
    if (basins.root(site) == site)
      lows.push_back(site);
  std::sort(lows.begin(), lows.end(),
            [&](unsigned int a, unsigned int b) { return basins.is_lower(a, b); });
  return {ground, lows, joins};
}
} // namespace dwe
