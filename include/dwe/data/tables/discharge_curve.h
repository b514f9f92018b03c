#pragma once

#include <dwe/base/plugin.h>
#include <dwe/data/context.h>

namespace dwe::input
{
/// A discharge against a length: a rating curve's level, or a pump's lift.
struct DischargeCurve
{
  Options::Rows rows;          ///< Two or more rows, in SI units. The lengths rise strictly.
  std::vector<Origin> origins; ///< The place of each row in its file.
};

/// Reads the table that @p text names, and makes the path in it absolute. The options `offset` and
/// `scale` act on the length, `column` names the discharge, and `unit` is that of either.
DischargeCurve read_discharge_curve(std::string &text, const std::string &subject,
                                    const Origin &origin, Context &context);
} // namespace dwe::input
