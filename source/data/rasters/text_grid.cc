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

/// GRASS marks no data by a star, or by any word that its header names, and GDAL reads those as 0.
/// This returns the grid in Esri's format, which has a number for them.
std::string grass_to_esri(const std::string &text, const std::string &file)
{
  std::map<std::string, std::string> header{{"null", "*"}, {"multiplier", "1"}};
  std::istringstream stream(text);
  std::string rows;
  for (std::string line; std::getline(stream, line); rows += '\n')
    if (const std::size_t colon = line.find(':'); colon != std::string::npos)
      header[lower(trim(line.substr(0, colon)))] = trim(line.substr(colon + 1));
    else
      for (const std::string &word : split(line, " \t"))
        if (word == "*" || word == header["null"] ||
            (to_number(word) && to_number(word) == to_number(header["null"])))
          rows += "-1e38 ";
        else if (const auto factor = to_number(header["multiplier"]);
                 factor != 1 && factor && to_number(word))
          rows += show_exactly(*factor * *to_number(word)) + ' ';
        else
          rows += word + ' ';
  const auto number = [&](const std::string &key)
  {
    const Numeral numeral(header[key]);
    if (!numeral.valid())
      throw InputError({file, 0}, "the grid's header has no number for " + quote(key),
                       "Export it again, with coordinates as decimal numbers.");
    return numeral.value();
  };
  number("multiplier");

  // The whole header goes on the first line, so that a fault's line is that in the file.
  std::string head;
  for (const auto &[key, value] : {std::pair{"ncols ", number("cols")},
                                   {"nrows ", number("rows")},
                                   {"xllcorner ", number("west")},
                                   {"yllcorner ", number("south")},
                                   {"dx ", (number("east") - number("west")) / number("cols")},
                                   {"dy ", (number("north") - number("south")) / number("rows")},
                                   {"NODATA_value ", -1e38}})
    head += key + show(value, 17) + '\r';
  return head + rows;
}
} // namespace

std::string recode_text_grid(std::string_view bytes, const std::string &file)
{
  std::string text = decode(bytes, file);
  if (lower(text.substr(0, 16)).find("north:") != std::string::npos)
    text = grass_to_esri(text, file);
  std::istringstream stream(text);
  check_grid(stream, file);
  return plain(text);
}

std::optional<std::string> check_text_grid(const std::string &name, const Origin &origin)
{
  std::string head = lower(read_head(name, 64));
  head.erase(std::remove(head.begin(), head.end(), '\0'), head.end());
  const bool is_grass = head.find("north:") <= 8;
  if (head.find("ncols") > 8 && !is_grass)
    return std::nullopt;
  // A byte-order mark or a wide encoding shows in the first two bytes.
  if (const std::string first = read_head(name, 2);
      (first[0] & 0x80) == 0 && first[0] != 0 && first[1] != 0 && !is_grass)
  {
    std::ifstream stream(name, std::ios::binary);
    check_grid(stream, name);
    return std::nullopt;
  }
  return recode_text_grid(read_bytes(name, origin), name);
}
} // namespace dwe::input
