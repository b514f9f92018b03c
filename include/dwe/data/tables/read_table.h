#pragma once

#include <dwe/data/context.h>

namespace dwe::input
{
/// Whether a file is a table: it has a table's extension, and does not begin as a text grid does.
bool is_table_file(const std::filesystem::path &file);

/// Reads delimited text or a workbook's sheet, and notes what it leaves out. Of several sheets it
/// takes that of the option `sheet`, or else the one that is named as the @p subject.
Table read_table(const std::filesystem::path &file, const NamedFile &named,
                 const std::string &subject, Context &context, std::size_t least_values = 2);
} // namespace dwe::input
