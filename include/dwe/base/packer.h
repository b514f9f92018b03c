#pragma once

#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

namespace dwe
{
using Bytes = std::vector<char>;

/// Turns plain structs, strings and nested vectors of those into a message for another rank of the
/// same program. Utilities::pack() would want a serialize() in each struct.
class Packer
{
public:
  template <typename... T>
  void operator()(const T &...values)
  {
    (put(values), ...);
  }

  Bytes bytes;

private:
  template <typename T>
  void put(const T &value)
  {
    if constexpr (std::is_trivially_copyable_v<T>)
    {
      const char *const data = reinterpret_cast<const char *>(&value);
      bytes.insert(bytes.end(), data, data + sizeof(T));
    }
    else
    {
      put(value.size());
      for (const auto &entry : value)
        put(entry);
    }
  }
};

/// Reads the values back, in the same order. The bytes must outlive it.
class Unpacker
{
public:
  explicit Unpacker(const Bytes &bytes) : next(bytes.data()), end(next + bytes.size()) {}

  template <typename... T>
  void operator()(T &...values)
  {
    (take(values), ...);
  }

  bool is_done() const { return next == end; }

private:
  template <typename T>
  void take(T &value)
  {
    if constexpr (std::is_trivially_copyable_v<T>)
    {
      std::memcpy(static_cast<void *>(&value), next, sizeof(T));
      next += sizeof(T);
    }
    else
    {
      std::size_t size = 0;
      take(size);
      value.resize(size);
      for (auto &entry : value)
        take(entry);
    }
  }

  const char *next, *end;
};
} // namespace dwe
