#include <dwe/parameters/case_file.h>
#include <dwe/parameters/case_text.h>
#include <dwe/parameters/handler.h>

#include <algorithm>
#include <utility>

namespace dwe
{
namespace
{
using namespace input;

std::string set_line(const std::string &key, const std::string &value)
{
  return "  set " + key + " =" + (value.empty() ? "" : " " + protect(value)) + "\n";
}

/// Wraps a text into comment lines of at most 100 columns.
std::string comment(std::string text, const std::string &indent)
{
  std::string lines;
  std::string line = indent + "#";
  text.erase(std::remove(text.begin(), text.end(), '`'), text.end());
  for (const std::string &word : split(text, " \n"))
  {
    if (line.size() + 1 + word.size() > 100)
      lines += std::exchange(line, indent + "#") + "\n";
    line += " " + word;
  }
  return lines + line + "\n";
}

std::string markdown_row(const std::vector<std::string> &cells)
{
  std::string row = "|";
  for (const std::string &cell : cells)
  {
    row += ' ';
    for (const char c : cell)
      row += c == '|' ? "\\|" : std::string(1, c == '\n' ? ' ' : c);
    row += " |";
  }
  return row + "\n";
}

/// Every subsection, with one of each named kind.
struct Reference
{
  explicit Reference(Declare declare) { declare(declarations); }

  Settings settings;
  Context context;
  Declarations declarations{settings, context, std::nullopt};
};

std::string describe(Declare declare, std::string (*page)(const Subsection &))
{
  const Reference reference(declare);
  std::vector<std::string> pages;
  pages.reserve(reference.declarations.subsections.size());
  for (const Subsection &subsection : reference.declarations.subsections)
    pages.push_back(page(subsection));
  return join(pages, "\n");
}

/// Named subsections are commented out, so that the text is a case to fill in.
std::string as_case_file(const Subsection &s)
{
  const std::string off = s.name.empty() ? "" : "# ";
  std::string text = comment(s.description, "") + off + "subsection " + s.title() + "\n";
  for (const Key &key : s.keys)
  {
    text += comment(key.description + " [" + key.syntax.name + "]", off + "  ");
    text += off + set_line(key.name, key.default_value);
  }
  return text + off + "end\n";
}

std::string as_markdown(const Subsection &s)
{
  std::string text = "## " + s.title() + "\n\n" + s.description + "\n\n" +
                     markdown_row({"Key", "Value", "Default", "Meaning"}) + "|---|---|---|---|\n";
  for (const Key &key : s.keys)
    text += markdown_row({"`" + key.name + "`", key.syntax.name,
                          key.default_value.empty() ? "" : "`" + key.default_value + "`",
                          key.description});
  return text;
}
} // namespace

std::string write_case(const Case &parsed, const std::map<std::string, std::string> &resolved)
{
  std::map<std::string, std::string> values;
  for (const Case::Entry &entry : parsed.values)
    values[entry.path] = entry.text;
  for (const auto &[path, value] : resolved)
  {
    // A Size that follows from the Subdivisions must not stand beside them.
    const auto [first, last] = parsed.rivals.equal_range(path);
    if (std::all_of(first, last,
                    [&](const auto &rival) { return values.at(rival.second).empty(); }))
      values.at(path) = value;
  }
  std::string text;
  std::string open;
  for (const auto &entry : parsed.values)
  {
    const std::string &path = entry.path;
    const std::size_t slash = path.rfind('/');
    if (const std::string title = path.substr(0, slash); title != open)
    {
      text += (open.empty() ? "subsection " : "end\n\nsubsection ") + protect(title) + "\n";
      open = title;
    }
    text += set_line(path.substr(slash + 1), values.at(path));
  }
  return open.empty() ? text : text + "end\n";
}

std::string describe_parameters(Declare declare)
{
  return describe(declare, as_case_file);
}

std::string describe_parameters_as_markdown(Declare declare)
{
  return "# Parameters\n\nThis page is generated from the program's declarations. "
         "[input.md](input.md) says what a field, a series and a geometry may be. Lengths are in "
         "metres and times in seconds, unless a unit follows the number.\n\n" +
         describe(declare, as_markdown);
}

std::string describe_parameters_as_json(Declare declare)
{
  return Handler(Reference(declare).declarations).json();
}
} // namespace dwe
