#include <dwe/subgrid/drainage.h>

#include <algorithm>
#include <queue>

namespace dwe
{
struct Drainage::Work
{
  struct Hollow
  {
    double area = 0, volume = 0, catchment = 0;
  };

  std::vector<float> levels; ///< The pixels' levels; not a number outside the mesh.
  std::vector<float> filled; ///< The levels with each hollow full.
  Indices upward;            ///< The pixels in the order of their filled levels.
  /// The neighbour from which each pixel was flooded; on the boundary, the pixel itself.
  Indices outlets;
  Indices hollow_of; ///< The hollow of each pixel, or no_index outside the hollows.
  std::vector<Hollow> hollows;
};

SheetLaw::SheetLaw(const FrictionLaw &law)
{
  // The law is fitted at this depth of sheet flow, in m.
  constexpr double usual_depth = 0.01;
  const ValueAndSlope c = law.conveyance(usual_depth);
  alpha = c.slope * usual_depth / c.value;
  factor = c.value / std::pow(usual_depth, alpha);
}

Drainage::Drainage(const Coverage &coverage, const Ground &ground, const PixelGrid &grid,
                   double largest_hollow)
    : grid(grid), pixels(grid.count())
{
  Work work;
  work.levels.assign(grid.count(), NAN);
  coverage.for_each_pixel(grid,
                          [&](std::uint32_t pixel, unsigned int region)
                          {
                            const int column = pixel % grid.columns, row = pixel / grid.columns;
                            if (column > 0 && row > 0 && column + 1 < grid.columns &&
                                row + 1 < grid.rows)
                              work.levels[pixel] = float(ground.level(region, grid.centre(pixel)));
                          });
  fill(work);
  find_hollows(work);
  route(work);
  for (const unsigned int k : work.upward)
    if (work.hollow_of[k] != no_index)
      if (const Work::Hollow &hollow = work.hollows[work.hollow_of[k]];
          hollow.area <= largest_hollow)
      {
        pixels[k].spill = work.filled[k];
        pixels[k].supply = float(hollow.catchment / hollow.volume);
      }
}

void Drainage::pack(const Box &box, Packer &pack) const
{
  const auto [left, bottom] = grid.nearest(box.lower);
  const auto [right, top] = grid.nearest(box.upper);
  std::vector<Pixel> part;
  for (int row = top; row <= bottom; ++row)
    for (int column = left; column <= right; ++column)
      part.push_back(pixels[std::size_t(row) * grid.columns + column]);
  pack(grid.window(left, top, right + 1, bottom + 1), part);
}

/// Barnes, Lehman and Mulla's priority flood. Pixels at one level wait in a plain queue, so that a
/// flat drains by its shortest ways.
void Drainage::fill(Work &work) const
{
  using Entry = std::pair<float, unsigned int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> shore;
  std::queue<unsigned int> level;
  work.filled = work.levels;
  work.outlets.assign(grid.count(), no_index);
  const auto is_outside = [&](unsigned int k) { return std::isnan(work.levels[k]); };
  for (unsigned int k = 0; k < grid.count(); ++k)
    if (const auto around = grid.neighbours(k);
        !is_outside(k) && std::any_of(around.begin(), around.end(), is_outside))
      shore.emplace(work.levels[k], work.outlets[k] = k);

  while (!shore.empty() || !level.empty())
  {
    const unsigned int k =
        work.upward.emplace_back(level.empty() ? shore.top().second : level.front());
    level.empty() ? shore.pop() : level.pop();
    for (const unsigned int next : grid.neighbours(k))
      if (!is_outside(next) && work.outlets[next] == no_index)
      {
        work.outlets[next] = k;
        work.filled[next] = std::max(work.levels[next], work.filled[k]);
        work.levels[next] > work.filled[k] ? shore.emplace(work.levels[next], next)
                                           : level.push(next);
      }
  }
}

void Drainage::find_hollows(Work &work) const
{
  work.hollow_of.assign(grid.count(), no_index);
  const auto is_new = [&](unsigned int k)
  { return work.filled[k] > work.levels[k] && work.hollow_of[k] == no_index; };
  for (const unsigned int first : work.upward)
  {
    if (!is_new(first))
      continue;
    const unsigned int number = work.hollow_of[first] = work.hollows.size();
    Work::Hollow &hollow = work.hollows.emplace_back();
    for (Indices open{first}; !open.empty();)
    {
      const unsigned int k = open.back();
      open.pop_back();
      hollow.catchment = hollow.area += grid.size * grid.size;
      hollow.volume += grid.size * grid.size * (work.filled[k] - work.levels[k]);
      for (const unsigned int next : grid.neighbours(k))
        if (is_new(next))
          work.hollow_of[open.emplace_back(next)] = number;
    }
  }
}

/// Each pixel hands its water to all lower neighbours, in proportion to their slopes (Quinn et
/// al.).
void Drainage::route(Work &work)
{
  for (auto k = work.upward.rbegin(); k != work.upward.rend(); ++k)
  {
    Pixel &pixel = pixels[*k];
    pixel.upstream += float(grid.size);
    const std::array<unsigned int, 8> around = grid.neighbours(*k);
    std::array<double, 8> slopes{};
    double all = 0;
    for (unsigned int d = 0; d < 8; ++d)
      if (const double fall = work.filled[*k] - work.filled[around[d]]; !std::isnan(fall))
      {
        // On the boundary the way down may lead outside, where the slope is taken to go on.
        const double slope = fall / (d % 2 == 0 ? grid.size : std::sqrt(2.0) * grid.size);
        all += slopes[d] = std::max(0.0, slope);
        pixel.slope =
            std::max(pixel.slope, float(work.outlets[*k] == *k ? std::abs(slope) : slope));
      }

    for (unsigned int d = 0; d < 8; ++d)
      if (const double share = all > 0                         ? slopes[d] / all
                               : around[d] == work.outlets[*k] ? 1
                                                               : 0;
          share > 0)
      {
        pixels[around[d]].upstream += float(share * pixel.upstream);
        if (const unsigned int hollow = work.hollow_of[around[d]];
            hollow != no_index && hollow != work.hollow_of[*k])
          work.hollows[hollow].catchment += share * pixel.upstream * grid.size;
      }
  }
}
} // namespace dwe
