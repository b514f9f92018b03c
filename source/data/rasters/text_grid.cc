#include <dwe/base/format.h>
#include <dwe/data/gis.h>
#include <dwe/data/text/text.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>
#include <utility>

namespace dwe::input
{
namespace
{
bool is_blank(char c)
{
  return c == ' ' || c == '\t' || c == '\r' || c == '\x1A';
}

/// What GDAL reads as a pixel's value, with either decimal mark.
bool is_pixel(std::string_view word)
{
  return to_number(word) || Numeral(word).with_decimal_comma ||
         is_one_of(lower(word), "nan -nan null");
}

void check_grid(std::istream &stream, const std::string &file)
{
  std::map<std::string, double> header;
  double count = 0;
  unsigned int number = 0;
  for (std::string line; std::getline(stream, line);)
  {
    ++number;
    for (auto at = line.begin(); (at = std::find_if_not(at, line.end(), is_blank)) != line.end();)
    {
      const auto start = std::exchange(at, std::find_if(at, line.end(), is_blank));
      const std::string_view word(&*start, at - start);
      if (is_pixel(word))
        ++count;
      else if (count == 0 && is_one_of(lower(word), "ncols nrows xllcorner yllcorner xllcenter "
                                                    "yllcenter cellsize dx dy nodata_value"))
      {
        at = std::find_if_not(at, line.end(), is_blank);
        const auto value = std::exchange(at, std::find_if(at, line.end(), is_blank));
        header[lower(word)] = Numeral(std::string(value, at)).value();
      }
      else
        throw InputError({file, number}, quote(word) + " in the grid is not a number",
                         "Give numbers separated by spaces, and the NODATA_value for gaps.");
    }
  }
  if (count != header["ncols"] * header["nrows"])
    throw InputError({file, number},
                     "the grid has " + show(count, 12) + " values, but its header promises " +
                         show(header["ncols"], 12) + " by " + show(header["nrows"], 12),
                     "The file may be cut short or damaged; export it again.");
}
} // namespace

std::optional<std::string> check_text_grid(const std::string &name, const Origin &origin)
{
  std::string head = lower(read_head(name, 64));
  head.erase(std::remove(head.begin(), head.end(), '\0'), head.end());
  if (head.find("ncols") > 8)
    return std::nullopt;
  // A byte-order mark or a wide encoding shows in the first two bytes.
  if (const std::string first = read_head(name, 2);
      (first[0] & 0x80) == 0 && first[0] != 0 && first[1] != 0)
  {
    std::ifstream stream(name, std::ios::binary);
    check_grid(stream, name);
    return std::nullopt;
  }
  const std::string text = decode(read_bytes(name, origin), name);
  std::istringstream stream(text);
  check_grid(stream, name);
  return text;
}
} // namespace dwe::input
