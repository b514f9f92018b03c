#include <dwe/parameters/case_text.h>
#include <dwe/parameters/keys.h>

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

/// Comment lines of at most 100 columns.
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

/// Describes each subsection, with one of each named kind.
std::string describe(const Catalogue &catalogue, std::string (*page)(const Subsection &))
{
  Settings settings;
  Context context;
  for (const std::string &title : named_titles())
    add_named_subsection(title, settings);
  std::vector<std::string> pages;
  for (const Subsection &subsection : declare(settings, context, catalogue))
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
    text += comment(key.description + " [" + key.form + "]", off + "  ");
    text += off + set_line(key.name, key.default_value);
  }
  return text + off + "end\n";
}

std::string as_markdown(const Subsection &s)
{
  std::string text = "## " + s.title() + "\n\n" + s.description + "\n\n" +
                     markdown_row({"Key", "Value", "Default", "Meaning"}) + "|---|---|---|---|\n";
  for (const Key &key : s.keys)
    text += markdown_row({"`" + key.name + "`", key.form,
                          key.default_value.empty() ? "" : "`" + key.default_value + "`",
                          key.description});
  return text;
}
} // namespace

std::string write_case(const Case &parsed, const std::map<std::string, std::string> &resolved)
{
  std::map<std::string, std::string> values(parsed.values.begin(), parsed.values.end());
  for (const auto &[path, value] : resolved)
  {
    // A Size that follows from the Subdivisions must not stand beside them.
    const std::vector<std::string> rivals = rivals_of(path);
    if (std::all_of(rivals.begin(), rivals.end(),
                    [&](const std::string &rival) { return values.at(rival).empty(); }))
      values.at(path) = value;
  }
  std::string text;
  std::string open;
  for (const auto &entry : parsed.values)
  {
    const std::string &path = entry.first;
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

std::string describe_parameters(const Catalogue &catalogue)
{
  return describe(catalogue, as_case_file);
}

std::string describe_parameters_as_markdown(const Catalogue &catalogue)
{
  return "# Parameters\n\nThis page is generated from the program's declarations. "
         "[input.md](input.md) says what a field, a series and a geometry may be. Lengths are in "
         "metres and times in seconds, unless a unit follows the number.\n\n" +
         describe(catalogue, as_markdown);
}
} // namespace dwe
