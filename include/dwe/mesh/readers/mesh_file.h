#pragma once

#include <dwe/base/error.h>
#include <dwe/base/point.h>

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dwe
{
/// What a mesh file says, before it is checked. Nodes and elements are counted from 0.
struct MeshFile
{
  struct Node
  {
    Point point;
    double z;
  };

  struct Element
  {
    std::array<unsigned int, 4> nodes;
    unsigned int n_nodes;           ///< The number of corners, 3 or 4.
    unsigned int line;              ///< The element's line in the file, or 0.
    std::optional<double> bed = {}; ///< A real number after the element's nodes, which is its bed.
  };

  /// A material or a physical surface.
  struct Region
  {
    std::string id;
    std::string name; ///< The region's name, which may be empty.
    std::vector<unsigned int> elements;
  };

  /// A node string or a physical curve.
  struct Curve
  {
    std::string id;
    std::string name; ///< The curve's name, which may be empty.
    std::vector<std::array<unsigned int, 2>> edges;
  };

  std::vector<Node> nodes;
  std::vector<Element> elements;
  std::vector<Region> regions;
  std::vector<Curve> curves;
};

/// Parses an SMS .2dm file; @p file names it in errors. It needs no library: it links
/// with base/error.cc, data/text/decode.cc and data/text/text.cc alone.
MeshFile parse_2dm(std::string_view bytes, const std::string &file);

/// In Gmsh's format 2 each element names its own physical group, but the library gives all elements
/// of an entity the groups of any of them. This returns the file with one entity for each group.
/// What it does not understand it leaves as it is. It needs no library.
std::string with_entity_for_each_group(std::string_view bytes);

/// Reads Gmsh's formats 2 and 4, text or binary. Anything else is refused before Gmsh sees it.
MeshFile parse_msh(std::string_view bytes, const std::string &file);
} // namespace dwe
