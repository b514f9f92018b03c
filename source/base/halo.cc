#include <dwe/base/halo.h>

namespace dwe
{
Halo::Halo(const std::vector<int> &owners, const Indices &global_numbers)
{
  if (ranks::count() == 1)
    return;
  std::vector<Indices> ghosts_from(ranks::count()), wanted(ranks::count());
  for (unsigned int item = 0; item < owners.size(); ++item)
    if (owners[item] != ranks::index())
    {
      ghosts_from[owners[item]].push_back(item);
      wanted[owners[item]].push_back(global_numbers[item]);
    }

  std::vector<Indices> asked_for = ranks::all_to_all(wanted);
  for (int rank = 0; rank < ranks::count(); ++rank)
  {
    if (asked_for[rank].empty() && wanted[rank].empty())
      continue;
    for (unsigned int &item : asked_for[rank])
      item = std::lower_bound(global_numbers.begin(), global_numbers.end(), item) -
             global_numbers.begin();
    channels.push_back({rank, {}, {}});
    sent.push_back(asked_for[rank]);
    received.push_back(ghosts_from[rank]);
    all_ghosts.insert(all_ghosts.end(), ghosts_from[rank].begin(), ghosts_from[rank].end());
  }
}

void Halo::update(std::vector<double> &values, unsigned int width) const
{
  exchange(
      width, [&](unsigned int item, unsigned int k) { return values[width * item + k]; },
      [&](unsigned int item, unsigned int k, double value) { values[width * item + k] = value; });
}

void Halo::update(IndexSet &set) const
{
  exchange(
      1, [&](unsigned int item, unsigned int) { return set.contains(item) ? 1.0 : 0.0; },
      [&](unsigned int item, unsigned int, double value) { set.set(item, value != 0); });
}
} // namespace dwe
