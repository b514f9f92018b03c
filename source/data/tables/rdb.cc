#include <dwe/data/tables/table.h>
#include <dwe/data/text/text.h>

#include <algorithm>

// The tab-separated files of the U.S. Geological Survey: comments, a header of codes, and a row of
// field widths.
namespace dwe::input
{
namespace
{
using Row = Table::Row;

/// Whether the cell is a field width, such as "15s", "20d" or "14n".
bool is_width(const std::string &cell)
{
  return !cell.empty() && contains("sdn", lower(cell.substr(cell.size() - 1))) &&
         std::all_of(cell.begin(), cell.end() - 1, is_digit);
}

/// A column of values is headed SERIES_PARAMETER, or SERIES_PARAMETER_STATISTIC.
std::string meaning_of(const std::string &title, const std::vector<Row> &comments)
{
  const std::vector<std::string> codes = split(title, "_");
  if (codes.size() < 2 || codes[1].size() != 5 || !to_number(codes[1]) || codes.back() == "cd")
    return "";
  // Daily values are dated by their day; all others by the end of their interval.
  if (codes[1] == "00045")
    return codes.size() == 2 ? "Precipitation, interval ending (in)" : "Precipitation (in)";
  for (const auto &[parameters, meaning] : {std::pair{"00060 00061 72137", "Discharge (cfs)"},
                                            {"30208 30209", "Discharge (m3/s)"},
                                            {"00065", "Gage height (ft)"},
                                            {"00062 62614 62615 62620 63160", "Water level (ft)"}})
    if (is_one_of(codes[1], parameters))
      return meaning;
  for (const Row &row : comments)
    if (const std::string line = join(row.cells, " "); contains(line, " " + codes[1] + " "))
      return trim(line.substr(line.find(" " + codes[1] + " ") + 7));
  return "";
}
} // namespace

std::vector<std::string> adapt_rdb(std::vector<Row> &rows)
{
  const auto header = std::find_if(rows.begin(), rows.end(),
                                   [](const Row &row) { return !starts_with(row.cells[0], "#"); });
  if (rows.end() - header < 2 || header[1].cells.size() != header->cells.size())
    return {};
  const Row widths = header[1];
  if (widths.cells.size() < 3 || !std::all_of(widths.cells.begin(), widths.cells.end(), is_width) ||
      widths.cells[0].size() < 2)
    return {};
  const std::vector<Row> comments(rows.begin(), header);
  std::vector<std::string> meanings;
  for (const std::string &title : header->cells)
    meanings.push_back(meaning_of(title, comments));

  // The comments name the units of all columns, and each station repeats the header.
  rows.erase(std::remove_if(rows.begin(), rows.end(),
                            [](const Row &row)
                            {
                              return starts_with(row.cells[0], "#") ||
                                     std::all_of(row.cells.begin(), row.cells.end(), is_width);
                            }),
             rows.end());
  return meanings;
}
} // namespace dwe::input
