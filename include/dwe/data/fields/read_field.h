#pragma once

#include <dwe/data/context.h>
#include <dwe/data/field.h>
#include <dwe/data/quantity.h>

namespace dwe::input
{
/// Whether the text names a file, with or without options, rather than a number or a formula.
bool names_file(const std::string &text, const Origin &origin, const Context &context);

/// Whether the text names a table that has no places in it, and so is a series and no map.
bool names_series(const std::string &text, const std::string &subject, const Origin &origin,
                  const Context &context);

/// The texts of `A over B over C`. The word may also be part of a file's name.
std::vector<std::string> find_layers(const std::string &text, const Origin &origin,
                                     const Context &context);

/// The field in a raster, in tiles, survey points or polygons; for rain, also the series in a
/// table. Makes the paths in @p text absolute.
FieldPtr read_field(std::string &text, const Quantity &quantity, const Origin &origin,
                    Context &context);

/// Reads the series in a table. Makes the path in @p text absolute.
FieldPtr read_series(std::string &text, const Quantity &quantity, const Origin &origin,
                     Context &context);

/// Returns a field that has, at each place, the value of the first of the @p layers with data
/// there. It is a RasterField if any of them is.
FieldPtr overlay(const std::vector<FieldPtr> &layers);
} // namespace dwe::input
