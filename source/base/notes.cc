#include <dwe/base/notes.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// A note starts with its file, whose name may differ from another's in a number.
std::string without_numbers(std::string text)
{
  const auto is_numeral = [](char c) { return (c >= '0' && c <= '9') || c == '.'; };
  text.erase(
      std::remove_if(text.begin() + std::min(text.find(": "), text.size()), text.end(), is_numeral),
      text.end());
  return text;
}

void append_new(std::vector<std::string> &notes, const std::vector<std::string> &more)
{
  for (const std::string &note : more)
    if (std::none_of(notes.begin(), notes.end(),
                     [&](const std::string &told)
                     { return without_numbers(told) == without_numbers(note); }))
      notes.push_back(note);
}
} // namespace

void Notes::add_new(const Notes &more)
{
  append_new(facts, more.facts);
  append_new(warnings, more.warnings);
}
} // namespace dwe
