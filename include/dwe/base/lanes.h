#pragma once

#include <dwe/base/dual.h>

#include <cmath>
#include <cstdint>

/// What the compiler's vectors lack for working on four samples at once.
namespace dwe::lanes
{
using Floats = float __attribute__((vector_size(16), aligned(4)));

/// Converts four floats to doubles. Written out, this is one instruction, whereas GCC makes four of
/// __builtin_convertvector().
inline Lanes widened(const Floats &x)
{
  return Lanes{x[0], x[1], x[2], x[3]};
}

inline double sum_of(const Lanes &x)
{
  return (x[0] + x[2]) + (x[1] + x[3]);
}

inline Lanes greater(const Lanes &a, const Lanes &b)
{
  return a > b ? a : b;
}

inline Lanes lesser(const Lanes &a, const Lanes &b)
{
  return a < b ? a : b;
}

inline double greatest_of(const Lanes &x)
{
  const double even = x[0] > x[2] ? x[0] : x[2], odd = x[1] > x[3] ? x[1] : x[3];
  return even > odd ? even : odd;
}

inline Lanes square_roots(const Lanes &x)
{
  return Lanes{std::sqrt(x[0]), std::sqrt(x[1]), std::sqrt(x[2]), std::sqrt(x[3])};
}

/// The result of comparing Lanes.
using Mask = decltype(Lanes{} < Lanes{});

inline bool any(const Mask &holds)
{
  using Half = std::int64_t __attribute__((vector_size(16)));
  const Half either = Half{holds[0], holds[1]} | Half{holds[2], holds[3]};
  return (either[0] | either[1]) != 0;
}

/// Sample::depth_over_foot() for four samples: the mean depths, and the wet shares.
struct Wetting
{
  Wetting(const Lanes &x, const Lanes &rise)
      : wet(lesser(greater(x, Lanes{}), rise) / rise), depth(wet * (x - 0.5 * rise * wet))
  {
  }

  Lanes wet, depth;
};
} // namespace dwe::lanes
