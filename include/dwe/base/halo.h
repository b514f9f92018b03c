#pragma once

#include <dwe/base/index_set.h>
#include <dwe/base/ranks.h>

namespace dwe
{
/// Copies values from the ranks that own items (cells or vertices) to the ranks that keep ghosts.
class Halo
{
public:
  Halo() = default;

  /// Each local item's owner, and its number in the whole mesh, ascending. Collective.
  Halo(const std::vector<int> &owners, const Indices &global_numbers);

  /// All ghosts, in the order in which exchange() delivers them.
  const Indices &ghosts() const { return all_ghosts; }

  /// Calls read(item, k) for the owned items that others need, and write(item, k, value) for the
  /// ghosts, for each k below @p width.
  template <typename Read, typename Write>
  void exchange(unsigned int width, const Read &read, const Write &write) const
  {
    if (channels.empty())
      return;
    for (std::size_t c = 0; c < channels.size(); ++c)
    {
      channels[c].outgoing.clear();
      for (const unsigned int item : sent[c])
        for (unsigned int k = 0; k < width; ++k)
          channels[c].outgoing.push_back(read(item, k));
      channels[c].incoming.resize(width * received[c].size());
    }
    ranks::exchange(channels);
    for (std::size_t c = 0; c < channels.size(); ++c)
      for (std::size_t i = 0; i < received[c].size(); ++i)
        for (unsigned int k = 0; k < width; ++k)
          write(received[c][i], k, channels[c].incoming[width * i + k]);
  }

  void update(std::vector<double> &values, unsigned int width = 1) const;

  /// Makes each ghost a member if and only if it is one on its owner.
  void update(IndexSet &set) const;

private:
  mutable std::vector<ranks::Channel> channels;
  std::vector<Indices> sent;
  std::vector<Indices> received;
  Indices all_ghosts;
};
} // namespace dwe
