#pragma once

#include <dwe/input/context.h>
#include <dwe/input/field.h>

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

  /// The corners' times strictly between two times, as sharp knots.
  std::vector<Knot> knots(double start, double end) const;
};

/// Rain as the case interprets @p rows: in steps or linear, and @p dry outside the record. Warns
/// where the record is shorter than the run.
Course rain_course(const Course &rows, double dry, const std::string &file, Context &context);

/// The series in a table, in SI units. A rate is taken to be rain.
FieldPtr table_series(const Table &table, Dimension dimension, const Origin &origin,
                      Context &context);
} // namespace dwe::input
