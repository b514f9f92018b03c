#include <dwe/mesh/generator/remembered.h>

#include <algorithm>
#include <list>

namespace dwe
{
namespace
{
/// A program may go back and forth between a few cases.
constexpr std::size_t most_remembered = 4;

/// Returns all numbers of a layout that its mesh depends on.
std::vector<double> numbers_of(const Layout &layout)
{
  std::vector<double> numbers;
  const auto add = [&](const Line &line)
  {
    numbers.push_back(double(line.size()));
    for (const Point &point : line)
      numbers.insert(numbers.end(), {point.x, point.y});
  };
  numbers.push_back(double(layout.faces.size()));
  for (const auto &[polygon, zones, size, inner_edges] : layout.faces)
  {
    numbers.insert(numbers.end(), {size, double(zones.size()), double(polygon.holes.size()),
                                   double(inner_edges.size())});
    numbers.insert(numbers.end(), zones.begin(), zones.end());
    add(polygon.outer);
    std::for_each(polygon.holes.begin(), polygon.holes.end(), add);
    for (const Segment &edge : inner_edges)
      add({edge.from, edge.to});
  }
  for (const auto &[place, size] : layout.details)
    numbers.insert(numbers.end(), {place.from.x, place.from.y, place.to.x, place.to.y, size});
  return numbers;
}
} // namespace

Mesh generate_or_recall(const Layout &layout, const Origin &origin, Notes &notes)
{
  static std::list<std::pair<std::vector<double>, Mesh>> latest_first;
  const std::vector<double> key = numbers_of(layout);
  const auto found = std::find_if(latest_first.begin(), latest_first.end(),
                                  [&](const auto &entry) { return entry.first == key; });
  if (found == latest_first.end())
    latest_first.emplace_front(key, generate(layout, origin));
  else
  {
    latest_first.splice(latest_first.begin(), latest_first, found);
    notes.facts.emplace_back("Mesh: taken from an earlier run");
  }
  latest_first.resize(std::min(latest_first.size(), most_remembered));
  return latest_first.front().second;
}
} // namespace dwe
