#pragma once

#include <cmath>

namespace dwe
{
/// A position in map coordinates, or a vector. Metres.
struct Point
{
  double x = 0;
  double y = 0;
};

inline Point operator+(const Point &a, const Point &b)
{
  return {a.x + b.x, a.y + b.y};
}
inline Point operator-(const Point &a, const Point &b)
{
  return {a.x - b.x, a.y - b.y};
}
inline Point operator*(double s, const Point &a)
{
  return {s * a.x, s * a.y};
}
inline double dot(const Point &a, const Point &b)
{
  return a.x * b.x + a.y * b.y;
}
inline double cross(const Point &a, const Point &b)
{
  return a.x * b.y - a.y * b.x;
}
inline double norm(const Point &a)
{
  return std::sqrt(dot(a, a));
}

struct Box
{
  Point lower;
  Point upper;
};
} // namespace dwe
