#pragma once

#include <dwe/base/error.h>
#include <dwe/base/point.h>

#include <memory>
#include <vector>

namespace dwe
{
/// A time at which steps should end, because a quantity changes its course there.
struct Knot
{
  double time;
  /// A table's corner or a formula's jump, on which fixed steps land too. The other knots only
  /// trace a smooth formula, so that an adaptive step cannot pass over a pulse.
  bool sharp;
};

/// A quantity in space and time, in SI units: a number, a formula, a table or a raster.
/// The manual's "fields" and "series" are both this. Not for use from two threads at once.
class Field
{
public:
  virtual ~Field() = default;

  /// At a jump in time, the value just before it. Always finite: throws InputError with the
  /// origin and the place where a formula is not, or a raster has no data nearby.
  virtual double value(const Point &point, double time) const = 0;

  virtual bool varies_in_space() const = 0;
  virtual bool varies_in_time() const = 0;

  /// The knots strictly between two times, ascending. A formula in x, y and t is watched at
  /// @p probes.
  virtual std::vector<Knot> knots(double start, double end,
                                  const std::vector<Point> &probes) const = 0;

  /// Says where values will be asked for, so that a raster reads no more than that window.
  /// Optional, and it changes no value.
  virtual void prepare(const Box & /*window*/) const {}

  Origin origin;
};

/// Null where a key was not given.
using FieldPtr = std::shared_ptr<const Field>;

FieldPtr constant_field(double value, const Origin &origin = {});

/// A formula in x, y and t; throws InputError if it does not parse.
FieldPtr formula_field(const std::string &formula, const Origin &origin = {});
} // namespace dwe
