#pragma once

#include <dwe/data/field.h>

#include <functional>

namespace dwe::input
{
/// A formula in x, y and t whose values are multiplied by @p unit.
FieldPtr scaled_formula(const std::string &formula, double unit, const Origin &origin);

/// The jumps and the shape of functions of time, found by sampling. They are also sampled at the
/// @p hints and between them, which catches pulses that are shorter than the regular spacing.
std::vector<Breakpoint> trace(const std::vector<std::function<double(double)>> &functions,
                              double start, double end, const std::vector<double> &hints);
} // namespace dwe::input
