#pragma once

#include <dwe/base/point.h>

namespace dwe
{
/// Finds the flow f = q / c(H) in a cell from the discharges Q = weight f . e that cross its edges,
/// by least squares:  (sum weight e e^T) f = sum Q e.
class FlowFit
{
public:
  void add(const Point &e, double weight, double discharge)
  {
    sum = sum + discharge * e;
    xx += weight * e.x * e.x;
    xy += weight * e.x * e.y;
    yy += weight * e.y * e.y;
  }

  Point flow() const
  {
    // An edge with less than this share of the weight does not decide the flow across it.
    const double floor = 1e-3 * (xx + yy);
    const double determinant = (xx + floor) * (yy + floor) - xy * xy;
    if (!(determinant > 0))
      return {};
    return (1 / determinant) *
           Point{(yy + floor) * sum.x - xy * sum.y, (xx + floor) * sum.y - xy * sum.x};
  }

private:
  double xx = 0, xy = 0, yy = 0;
  Point sum;
};
} // namespace dwe
