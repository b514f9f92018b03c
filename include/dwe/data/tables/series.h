#pragma once

#include <dwe/data/context.h>
#include <dwe/data/field.h>

#include <array>

namespace dwe::input
{
/// A function of time that is linear between its corners and constant beyond them. Two corners at
/// one time make a jump.
struct Course
{
  std::vector<double> times;
  std::vector<double> values;

  void add(double time, double value);

  /// The corners before and after @p time, and the weight of the second. At a jump, the time
  /// counts as just before it.
  struct Bracket
  {
    std::size_t before;
    std::size_t after;
    double weight;
  };
  Bracket bracket(double time) const;
  double value(double time) const;

  /// The corners' times strictly between two times, as sharp breakpoints.
  std::vector<Breakpoint> breakpoints(double start, double end) const;

  /// The corners that steps must land on: all, but for those of dense stretches that lie near one
  /// line. Scatter from row to row counts as noise up to a tenth of the range, or of @p size.
  Course shape(double size) const;

  /// The values at two times of the line that fits the course best between them. It has the
  /// course's integral, passes none of its values at the end, and keeps its sign.
  std::array<double, 2> fit(double from, double to) const;
};

/// Rain as the case interprets @p rows: in steps or linear, and @p dry outside the record. Warns
/// where the record is shorter than the run.
Course rain_course(const Course &rows, double dry, const std::string &file, Context &context);

/// The series in a table, in SI units. A rate is taken to be rain.
FieldPtr table_series(const Table &table, Dimension dimension, const Origin &origin,
                      Context &context);
} // namespace dwe::input
