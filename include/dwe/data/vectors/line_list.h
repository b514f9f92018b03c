#pragma once

#include <dwe/data/vectors/features.h>

namespace dwe::input
{
/// Lines with their attributes, from WKT, a vector file or a table.
struct LineList
{
  struct Attribute
  {
    std::string name;
    std::string value; ///< Empty where it is not set.
  };

  struct Item
  {
    Geometry shapes;
    std::vector<Attribute> attributes;
    Origin origin;
    double length_unit = 1; ///< In m: that of the file's z, which its other lengths share.
  };

  /// As read_geometry(). A table has a row for each line, with the x and y of both ends, or a row
  /// for each corner.
  LineList(std::string &text, const std::string &subject, const Origin &origin, Context &context);

  std::vector<Item> items;
};
} // namespace dwe::input
