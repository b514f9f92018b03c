#pragma once

#include <dwe/base/assert.h>
#include <dwe/base/indices.h>

#include <algorithm>
#include <cstdint>

namespace dwe
{
/// A subset of 0 .. n - 1, with one bit for each index. It lists its members in ascending order.
///
/// This is for the sets that change with every Newton iteration, such as the unsolved nodes.
/// dealii::IndexSet stores ranges and is too slow for those; doc/performance.md has the
/// measurement.
class Subset
{
public:
  explicit Subset(std::size_t n = 0) : words((n + 63) / 64) {}

  bool contains(unsigned int i) const
  {
    AssertIndexRange(i / 64, words.size());
    return (words[i / 64] & bit(i)) != 0;
  }

  void insert(unsigned int i)
  {
    AssertIndexRange(i / 64, words.size());
    words[i / 64] |= bit(i);
  }

  /// Inserts an index while other threads may be inserting too.
  void insert_shared(unsigned int i)
  {
    AssertIndexRange(i / 64, words.size());
    if ((__atomic_load_n(&words[i / 64], __ATOMIC_RELAXED) & bit(i)) == 0)
      __atomic_fetch_or(&words[i / 64], bit(i), __ATOMIC_RELAXED);
  }

  void set(unsigned int i, bool member)
  {
    AssertIndexRange(i / 64, words.size());
    words[i / 64] = (words[i / 64] & ~bit(i)) | (member ? bit(i) : 0);
  }

  void clear() { std::fill(words.begin(), words.end(), 0); }

  void insert(const Subset &other)
  {
    AssertDimension(words.size(), other.words.size());
    for (std::size_t w = 0; w < words.size(); ++w)
      words[w] |= other.words[w];
  }

  /// Removes the members from @p end on.
  void keep_below(unsigned int end)
  {
    for (std::size_t w = end / 64; w < words.size(); ++w)
      words[w] &= w == end / 64 ? bit(end) - 1 : 0;
  }

  std::size_t size() const
  {
    std::size_t count = 0;
    for (const std::uint64_t word : words)
      if (word != 0)
        count += __builtin_popcountll(word);
    return count;
  }

  void list(Indices &members) const
  {
    members.clear();
    for (std::size_t w = 0; w < words.size(); ++w)
      for (std::uint64_t word = words[w]; word != 0; word &= word - 1)
        members.push_back(64 * w + __builtin_ctzll(word));
  }

  Indices list() const
  {
    Indices members;
    list(members);
    return members;
  }

private:
  static std::uint64_t bit(unsigned int i) { return std::uint64_t{1} << (i % 64); }

  std::vector<std::uint64_t> words;
};
} // namespace dwe
