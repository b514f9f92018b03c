#pragma once

#include <dwe/data/context.h>

namespace dwe::input
{
bool is_workbook(const std::filesystem::path &file);

/// A sheet as tab-separated text, in which each row has its own number as its line. It is that of
/// the option `sheet`, or the one that is named as the @p subject, or the only one with a table.
std::string sheet_text(const std::filesystem::path &file, const NamedFile &named,
                       const std::string &subject, Context &context);
} // namespace dwe::input
