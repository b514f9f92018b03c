#include <dwe/data/text/text.h>
#include <dwe/mesh/readers/mesh_file.h>

#include <cstring>

namespace dwe
{
namespace
{
/// The entity of the elements that are in no group.
constexpr std::int32_t ungrouped = 2'000'000'000;

/// A line is: number, type, count of tags, group, entity, ..., nodes.
bool regroup_lines(std::string_view text, std::string &result)
{
  bool has_groups = false;
  for (const std::string &line : input::split(text, "\n"))
  {
    std::vector<std::string> words = input::split(line, " \t");
    if (words.size() > 4 && words[2] != "0")
    {
      if (words[2] == "1")
        words.insert(words.begin() + 4, words[2] = "2");
      has_groups = has_groups || words[3] != "0";
      words[4] =
          words[3] == "0" ? std::to_string(ungrouped) : words[3].substr(words[3][0] == '-' ? 1 : 0);
    }
    result += input::join(words, " ") + '\n';
  }
  return has_groups;
}

/// A block is: type, count of elements, count of tags; and for each element its number, tags and
/// nodes.
bool regroup_blocks(std::string_view bytes, std::string &result)
{
  // The number of nodes of each element type: lines, triangles and quadrilaterals of first and
  // second order, and points.
  constexpr std::array<int, 17> nodes_of_type{0, 2, 3, 4, 0, 0, 0, 0, 3, 6, 9, 0, 0, 0, 0, 1, 8};
  std::vector<std::int32_t> numbers(bytes.size() / 4 + 1);
  std::memcpy(numbers.data(), bytes.data(), bytes.size());
  bool has_groups = false;
  for (std::size_t at = 0; at + 3 < numbers.size();)
  {
    const std::uint32_t type = numbers[at], count = numbers[at + 1], tags = numbers[at + 2];
    if (type >= nodes_of_type.size() || nodes_of_type[type] == 0 || tags < 2)
      return false;
    const std::size_t size = std::size_t(1) + tags + nodes_of_type[type];
    at += 3;
    for (std::uint32_t e = 0; e < count && at + size <= numbers.size(); ++e, at += size)
    {
      has_groups = has_groups || numbers[at + 1] != 0;
      numbers[at + 2] = numbers[at + 1] > 0 ? numbers[at + 1] : ungrouped;
    }
  }
  result.append(reinterpret_cast<const char *>(numbers.data()), bytes.size());
  return has_groups;
}
} // namespace

std::string with_entity_for_each_group(std::string_view bytes)
{
  const std::vector<std::string> format = input::split(bytes.substr(0, 40), " \r\n");
  const std::size_t section = bytes.find("$Elements\n"), end = bytes.rfind("$EndElements");
  const std::size_t count =
      section == std::string_view::npos ? section : bytes.find('\n', section + 10);
  if (format.size() < 3 || format[1][0] != '2' || end == std::string_view::npos || count >= end)
    return std::string(bytes);
  std::string result(bytes.substr(0, count + 1));
  const std::string_view elements = bytes.substr(count + 1, end - count - 1);
  const bool regrouped =
      format[2] == "1" ? regroup_blocks(elements, result) : regroup_lines(elements, result);
  return regrouped ? result.append(bytes.substr(end)) : std::string(bytes);
}
} // namespace dwe
