#include <dwe/data/text/text.h>
#include <dwe/mesh/readers/mesh_file.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <unordered_map>
#include <unordered_set>

namespace dwe
{
namespace
{
using Id = long long;

std::optional<Id> to_id(std::string_view word)
{

  Id value = 0;
  const auto [end, status] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (status != std::errc() || end != word.data() + word.size())
    return std::nullopt;
  return value;
}

/// Splits at blanks, up to a comment. Text in double quotes is one word.
void split(std::string_view line, std::vector<std::string_view> &words)
{
  const auto blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  words.clear();
  for (std::size_t at = 0; at < line.size() && line[at] != '#'; ++at)
  {
    if (blank(line[at]))
      continue;
    const bool quoted = line[at] == '"';
    const std::size_t start = at += quoted;
    while (at < line.size() && (quoted ? line[at] != '"' : !blank(line[at])))
      ++at;
    words.push_back(line.substr(start, at - start));
  }
}

/// Where the corners of an element stand among its nodes. Nodes between them are not used.
struct Shape
{
  std::string_view card;
  unsigned int n_nodes;
  unsigned int n_corners;
  unsigned int stride;
};
constexpr std::array<Shape, 5> shapes{
    {{"e3t", 3, 3, 1}, {"e4q", 4, 4, 1}, {"e6t", 6, 3, 2}, {"e8q", 8, 4, 2}, {"e9q", 9, 4, 2}}};

class Parser
{
public:
  explicit Parser(const std::string &file) : origin{file, 0} {}

  MeshFile parse(std::string_view text)
  {
    while (!text.empty())
    {
      const std::size_t end = std::min(text.find('\n'), text.size());
      ++origin.line;
      split(text.substr(0, end), words);
      if (!words.empty())
        read_card();
      text.remove_prefix(std::min(text.size(), end + 1));
    }
    if (!strings.empty() && !strings.back().ended)
      throw InputError({origin.file, strings.back().line}, "the node string does not end",
                       "Its last node has a minus sign.");
    for (MeshFile::Element &element : mesh.elements)
      element.bed = has_real_beds ? element.bed : std::nullopt;
    resolve_elements();
    resolve_strings();
    return std::move(mesh);
  }

private:
  struct NodeString
  {
    std::vector<Id> nodes;
    unsigned int line;
    bool ended;
  };

  void read_card()
  {
    const std::string card = input::lower(words[0]);
    if (card == "nd")
      read_node();
    else if (card == "ns")
      read_node_string();
    else if (card == "mat" && words.size() == 3 && to_id(words[1]))
      region(id(1)).name = words[2];
    else
      for (const Shape &shape : shapes)
        if (card == shape.card)
          read_element(shape);
  }

  void require_words(std::size_t count, const std::string &form) const
  {
    if (words.size() < count)
      throw InputError(origin, "the line ends too early", "The form is: " + form + ".");
  }

  InputError bad_word(std::size_t i, const std::string &expected) const
  {
    return {origin, input::quote(words[i]) + " is not " + expected,
            "Separate values by spaces, and write decimals with a point."};
  }

  Id id(std::size_t i) const
  {
    const std::optional<Id> value = to_id(words[i]);
    if (!value || *value < -Id(1e18))
      throw bad_word(i, "a whole number");
    return *value;
  }

  double coordinate(std::size_t i) const
  {
    const std::optional<double> value = input::to_number(words[i]);
    if (!value)
      throw bad_word(i, "a number");
    return *value;
  }

  MeshFile::Region &region(Id material)
  {
    const auto [found, added] = region_of_material.emplace(material, mesh.regions.size());
    if (added)
      mesh.regions.push_back({std::to_string(material), "", {}});
    return mesh.regions[found->second];
  }

  void read_node()
  {
    require_words(5, "ND id x y z");
    if (!node_of_id.emplace(id(1), mesh.nodes.size()).second)
      throw InputError(origin, "node " + std::to_string(id(1)) + " is defined a second time",
                       "Give each node an id of its own.");
    mesh.nodes.push_back({{coordinate(2), coordinate(3)}, coordinate(4)});
  }

  void read_element(const Shape &shape)
  {
    require_words(2 + shape.n_nodes, std::string(words[0]) + " id, " +
                                         std::to_string(shape.n_nodes) + " nodes, material");
    std::array<Id, 4> &corners = corner_ids.emplace_back();
    for (unsigned int i = 0; i < shape.n_corners; ++i)
      corners[i] = id(2 + i * shape.stride);
    for (unsigned int i = 1; shape.stride == 2 && i < shape.n_nodes; i += 2)
      mid_side_nodes.insert(id(2 + i));
    // Some programs write a real number, such as a bed level, in the material's place.
    if (words.size() > 2 + shape.n_nodes)
      if (const std::optional<Id> material = to_id(words[2 + shape.n_nodes]))
        region(*material).elements.push_back(mesh.elements.size());
    MeshFile::Element &element =
        mesh.elements.emplace_back(MeshFile::Element{{}, shape.n_corners, origin.line});
    for (std::size_t i = 2 + shape.n_nodes; i < words.size() && !element.bed; ++i)
      if (i > 2 + shape.n_nodes || !to_id(words[i]))
        element.bed = input::to_number(words[i]);
    has_real_beds = has_real_beds || (element.bed && !to_id(words.back()));
  }

  /// A string may run over many lines. After its last, negative, node come its id and its name.
  void read_node_string()
  {
    if (strings.empty() || strings.back().ended)
    {
      strings.push_back({{}, origin.line, false});
      mesh.curves.push_back({std::to_string(strings.size()), "", {}});
    }
    NodeString &string = strings.back();
    MeshFile::Curve &curve = mesh.curves.back();
    std::size_t i = 1;
    for (; i < words.size() && !string.ended; ++i)
    {
      string.nodes.push_back(std::abs(id(i)));
      string.ended = id(i) < 0;
    }
    if (i < words.size() && to_id(words[i]))
      curve.id = std::to_string(id(i++));
    for (; i < words.size(); ++i)
      curve.name += (curve.name.empty() ? "" : " ") + std::string(words[i]);
  }

  unsigned int node(Id number, unsigned int line) const
  {
    const auto found = node_of_id.find(number);
    if (found == node_of_id.end())
      throw InputError({origin.file, line}, "node " + std::to_string(number) + " is not defined",
                       "It needs a line ND id x y z. Is the file complete?");
    return found->second;
  }

  void resolve_elements()
  {
    for (std::size_t e = 0; e < mesh.elements.size(); ++e)
      for (unsigned int i = 0; i < mesh.elements[e].n_nodes; ++i)
        mesh.elements[e].nodes[i] = node(corner_ids[e][i], mesh.elements[e].line);
  }

  void resolve_strings()
  {
    for (std::size_t s = 0; s < strings.size(); ++s)
    {
      std::vector<unsigned int> corners;
      for (const Id number : strings[s].nodes)
        if (mid_side_nodes.count(number) == 0)
          corners.push_back(node(number, strings[s].line));
      for (std::size_t i = 1; i < corners.size(); ++i)
        mesh.curves[s].edges.push_back({corners[i - 1], corners[i]});
    }
  }

  Origin origin;
  std::vector<std::string_view> words;
  MeshFile mesh;
  std::unordered_map<Id, unsigned int> node_of_id;
  std::map<Id, unsigned int> region_of_material;
  std::vector<std::array<Id, 4>> corner_ids;
  std::vector<NodeString> strings;
  std::unordered_set<Id> mid_side_nodes;
  /// Whether any element's bed is a real number. Whole numbers alone are further materials.
  bool has_real_beds = false;
};
} // namespace

MeshFile parse_2dm(std::string_view bytes, const std::string &file)
{
  return Parser(file).parse(input::decode(bytes, file));
}
} // namespace dwe
