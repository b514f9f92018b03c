#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace dwe
{
using Indices = std::vector<unsigned int>;

/// Stands for "no such cell, face or node".
constexpr unsigned int no_index = ~0U;

/// A subset of 0 .. n - 1 that lists its members in ascending order, whatever order they came in.
class IndexSet
{
public:
  explicit IndexSet(std::size_t n = 0) : words((n + 63) / 64) {}

  bool contains(unsigned int i) const { return (words[i / 64] & bit(i)) != 0; }
  void insert(unsigned int i) { words[i / 64] |= bit(i); }
  void set(unsigned int i, bool member)
  {
    words[i / 64] = (words[i / 64] & ~bit(i)) | (member ? bit(i) : 0);
  }
  void clear() { std::fill(words.begin(), words.end(), 0); }

  void insert(const IndexSet &other)
  {
    for (std::size_t w = 0; w < words.size(); ++w)
      words[w] |= other.words[w];
  }

  void intersect(const IndexSet &other)
  {
    for (std::size_t w = 0; w < words.size(); ++w)
      words[w] &= other.words[w];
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

/// A list of lists in one array.
template <typename T>
struct Lists
{
  struct Range
  {
    const T *first, *last;
    const T *begin() const { return first; }
    const T *end() const { return last; }
    std::size_t size() const { return last - first; }
    bool empty() const { return first == last; }
    const T &operator[](std::size_t k) const { return first[k]; }
  };

  Indices starts{0};
  std::vector<T> entries;

  Range operator[](std::size_t i) const
  {
    return {entries.data() + starts[i], entries.data() + starts[i + 1]};
  }
  std::size_t size() const { return starts.size() - 1; }

  /// Ends the list that the entries since the last call belong to.
  void close() { starts.push_back(entries.size()); }

  /// Builds n lists from @p for_each, which passes every (list, entry) to its argument, twice.
  template <typename ForEach>
  static Lists collect(std::size_t n, const ForEach &for_each)
  {
    Lists lists;
    lists.starts.assign(n + 2, 0);
    for_each([&](unsigned int i, const T &) { ++lists.starts[i + 2]; });
    for (std::size_t i = 2; i < n + 2; ++i)
      lists.starts[i] += lists.starts[i - 1];
    lists.entries.resize(lists.starts.back());
    for_each([&](unsigned int i, const T &entry) { lists.entries[lists.starts[i + 1]++] = entry; });
    lists.starts.pop_back();
    return lists;
  }
};
} // namespace dwe
