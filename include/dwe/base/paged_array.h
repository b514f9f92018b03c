#pragma once

#include <array>
#include <memory>
#include <vector>

namespace dwe
{
/// A long array that takes memory only around the entries that have been written, such as a
/// raster's flooded pixels. The others have their default value.
template <typename T>
class PagedArray
{
public:
  explicit PagedArray(std::size_t size = 0) : pages(size / page_size + 1) {}

  const T &operator[](std::size_t i) const
  {
    static const T unwritten{};
    const auto &page = pages[i / page_size];
    return page ? (*page)[i % page_size] : unwritten;
  }

  T &write(std::size_t i)
  {
    auto &page = pages[i / page_size];
    if (!page)
      page = std::make_unique<std::array<T, page_size>>();
    return (*page)[i % page_size];
  }

private:
  /// A page is about a river's width in pixels. The pointers then take an eighth of a byte for each
  /// entry.
  static constexpr std::size_t page_size = 64;

  std::vector<std::unique_ptr<std::array<T, page_size>>> pages;
};
} // namespace dwe
