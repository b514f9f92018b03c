#include <dwe/subgrid/banks/skeleton.h>

#include <algorithm>
#include <map>
#include <queue>
#include <utility>

namespace dwe
{
Skeleton::Skeleton(const Ridges &ridges, Indices given)
    : ridges(ridges), pixels(std::move(given)), states(ridges.grid.count())
{
  for (const unsigned int pixel : pixels)
    states.write(pixel).is_in = true;
}

void Skeleton::insert(unsigned int pixel)
{
  if (!std::exchange(states.write(pixel).is_in, true))
    pixels.push_back(pixel);
}

void Skeleton::forget_removed()
{
  pixels.erase(std::remove_if(pixels.begin(), pixels.end(),
                              [&](unsigned int pixel) { return !contains(pixel); }),
               pixels.end());
}

void Skeleton::fill_holes(std::size_t largest)
{
  enum Mark : char
  {
    unknown,
    searched,
    outside
  };
  PagedArray<Mark> marks(ridges.grid.count());
  const auto is_on_rim = [&grid = ridges.grid](unsigned int pixel)
  {
    const int row = int(pixel / grid.columns), column = int(pixel % grid.columns);
    return row == 0 || column == 0 || row + 1 == grid.rows || column + 1 == grid.columns;
  };

  // Each hole lies east of some pixel.
  for (std::size_t k = 0, count = pixels.size(); k < count; ++k)
  {
    Indices hole{pixels[k] + 1};
    if (contains(hole[0]) || marks[hole[0]] == outside)
      continue;
    marks.write(hole[0]) = searched;
    bool is_open = false;
    for (std::size_t next = 0; next < hole.size() && !is_open; ++next)
    {
      is_open = is_on_rim(hole[next]) || hole.size() > largest;
      for (unsigned int d = 0; d < 8 && !is_open; d += 2)
        if (const unsigned int other = ridges.grid.neighbours(hole[next])[d];
            marks[other] == outside)
          is_open = true;
        else if (!contains(other) && marks[other] == unknown)
          marks.write(hole.emplace_back(other)) = searched;
    }
    is_open =
        is_open || std::any_of(hole.begin(), hole.end(),
                               [&](unsigned int pixel) { return std::isnan(ridges.level(pixel)); });
    for (const unsigned int pixel : hole)
      if (is_open)
        marks.write(pixel) = outside;
      else
        insert(pixel);
  }
}

/// Whether the pixel can go without a change of the set's topology: Yokoi's connectivity number
/// is 1.
bool Skeleton::is_simple(unsigned int pixel) const
{
  const std::array<unsigned int, 8> around = ridges.grid.neighbours(pixel);
  int number = 0;
  for (unsigned int d = 0; d < 8; d += 2)
    number +=
        !contains(around[d]) && (contains(around[d + 1]) || contains(around[(d + 2) % 8])) ? 1 : 0;
  return number == 1;
}

void Skeleton::thin_to_middle()
{
  Indices domain_boundary;
  unsigned int layer = 1;
  const auto expose = [&](unsigned int pixel)
  {
    const std::array<unsigned int, 8> around = ridges.grid.neighbours(pixel);
    if (contains(pixel) && states[pixel].layer == 0 &&
        !(contains(around[0]) && contains(around[2]) && contains(around[4]) && contains(around[6])))
      states.write(domain_boundary.emplace_back(pixel)).layer = std::min(layer, 255U);
  };
  std::for_each(pixels.begin(), pixels.end(), expose);

  // One side goes at a time. Otherwise a strip two pixels wide could be eaten from its end.
  for (bool changed = true; std::exchange(changed, false);)
  {
    ++layer;
    for (const unsigned int side : {0, 4, 2, 6})
    {
      Indices facing;
      std::copy_if(domain_boundary.begin(), domain_boundary.end(), std::back_inserter(facing),
                   [&](unsigned int pixel)
                   { return contains(pixel) && !contains(ridges.grid.neighbours(pixel)[side]); });
      for (const unsigned int pixel : facing)
      {
        const std::array<unsigned int, 8> around = ridges.grid.neighbours(pixel);
        if (!is_simple(pixel) ||
            std::count_if(around.begin(), around.end(),
                          [&](unsigned int other) { return contains(other); }) < 2)
          continue;
        states.write(pixel).is_in = false;
        changed = true;
        std::for_each(around.begin(), around.end(), expose);
      }
    }
    domain_boundary.erase(std::remove_if(domain_boundary.begin(), domain_boundary.end(),
                                         [&](unsigned int pixel) { return !contains(pixel); }),
                          domain_boundary.end());
  }
  forget_removed();
}

void Skeleton::thin_to_crest(const Indices &anchors)
{
  // Of pixels at one level, those that were met first go first, which finds a flat crest's middle.
  using Entry = std::tuple<float, unsigned int, unsigned int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  unsigned int count = 0;
  const auto consider = [&](unsigned int pixel)
  {
    if (!contains(pixel) || states[pixel].is_queued || !is_simple(pixel))
      return;
    states.write(pixel).is_queued = true;
    queue.emplace(float(ridges.level(pixel)), count++, pixel);
  };
  for (const unsigned int pixel : anchors)
    states.write(pixel).is_queued = true;
  std::for_each(pixels.begin(), pixels.end(), consider);
  while (!queue.empty())
  {
    const unsigned int pixel = std::get<2>(queue.top());
    queue.pop();
    states.write(pixel) = {!is_simple(pixel), false};
    if (!contains(pixel))
      for (const unsigned int other : ridges.grid.neighbours(pixel))
        consider(other);
  }
  forget_removed();
}

/// Neighbours across a corner are linked only if no way leads round that corner.
Indices Skeleton::links(unsigned int pixel) const
{
  const std::array<unsigned int, 8> around = ridges.grid.neighbours(pixel);
  Indices linked;
  for (unsigned int d = 0; d < 8; ++d)
    if (contains(around[d]) &&
        (d % 2 == 0 || (!contains(around[d - 1]) && !contains(around[(d + 1) % 8]))))
      linked.push_back(around[d]);
  return linked;
}

std::vector<Skeleton::Chain> Skeleton::chains() const
{
  std::vector<Chain> all;
  for (const unsigned int pixel : pixels)
    for (const unsigned int other : links(pixel))
      if (pixel < other)
        all.push_back({pixel, other});
  return joined(std::move(all));
}

std::vector<Skeleton::Chain> joined(std::vector<Skeleton::Chain> chains)
{
  std::map<unsigned int, Indices> ending_at;
  for (unsigned int k = 0; k < chains.size(); ++k)
    for (const unsigned int end : {chains[k].front(), chains[k].back()})
      ending_at[end].push_back(k);

  std::vector<Skeleton::Chain> result;
  for (Skeleton::Chain &first : chains)
  {
    if (first.empty())
      continue;
    Skeleton::Chain chain = std::exchange(first, {});
    for (int end = 0; end < 2; ++end)
    {
      for (;;)
      {
        const Indices &there = ending_at[chain.back()];
        Skeleton::Chain &next =
            chains[chains[there.front()].empty() ? there.back() : there.front()];
        if (there.size() != 2 || next.empty())
          break;
        if (next.front() != chain.back())
          std::reverse(next.begin(), next.end());
        chain.insert(chain.end(), next.begin() + 1, next.end());
        next.clear();
      }
      std::reverse(chain.begin(), chain.end());
    }
    result.push_back(std::move(chain));
  }
  return result;
}
} // namespace dwe
