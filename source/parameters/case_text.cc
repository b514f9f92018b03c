#include <dwe/data/text/text.h>
#include <dwe/parameters/case_text.h>

#include <algorithm>
#include <sstream>

namespace dwe::input
{
namespace
{
/// A quote hides '#' only where it opens a word and is closed, so that apostrophes do no harm.
std::string without_comment(const std::string &line)
{
  for (std::size_t i = 0; i < line.size(); ++i)
  {
    if (line[i] == '#')
      return trim(line.substr(0, i));
    if ((line[i] == '"' || line[i] == '\'') && i > 0 && contains(" \t=,:", line.substr(i - 1, 1)))
      if (const std::size_t close = line.find(line[i], i + 1); close != std::string::npos)
        i = close;
  }
  return trim(line);
}

std::string first_word(const std::string &line)
{
  return lower(line.substr(0, line.find_first_of(" \t")));
}

struct Statement
{
  std::string text;
  Origin origin;
};

/// A trailing backslash continues a line, unless a statement follows: then it ends a folder's name.
std::vector<Statement> statements(const std::string &text, const std::string &file)
{
  std::vector<Statement> result;
  std::istringstream stream(text);
  bool open = false;
  unsigned int number = 0;
  for (std::string line; std::getline(stream, line);)
  {
    ++number;
    line = without_comment(line);
    if (line.empty())
      continue;
    if (open && !is_one_of(first_word(line), "set end subsection include"))
    {
      result.back().text.pop_back();
      result.back().text += line;
    }
    else
      result.push_back({line, {file, number}});
    open = line.back() == '\\';
  }
  return result;
}

/// Appends a file's statements, with those of each included file in the place of its `include`.
/// @p open_files are those that have led here.
void expand(std::string_view bytes, const Include &include, std::vector<std::string> &open_files,
            std::vector<Statement> &result)
{
  const std::string file = open_files.back();
  for (const Statement &statement : statements(decode(bytes, file), file))
  {
    const std::string word = first_word(statement.text);
    const std::string name = unquote(trim(statement.text.substr(word.size())));
    if (word != "include" || name.empty())
    {
      result.push_back(statement);
      continue;
    }
    // Links can give one file many paths, and files that each include the next twice multiply.
    constexpr std::size_t deepest = 20, most_statements = 1'000'000;
    const IncludedFile included = include(name, statement.origin);
    if (std::count(open_files.begin(), open_files.end(), included.path) > 0 ||
        open_files.size() > deepest || result.size() > most_statements)
      throw InputError(statement.origin, quote(name) + " is included again and again",
                       "Let no file include itself, or a file that includes it.");
    open_files.push_back(included.path);
    expand(included.bytes, include, open_files, result);
    open_files.pop_back();
  }
}

Assignment assignment(const std::string &text, const Origin &origin)
{
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || trim(text.substr(0, equals)).empty())
    throw InputError(origin, quote(trim(text)) + " is not of the form KEY = VALUE",
                     "Write, for example, 'set End = 600'.");
  const std::string value = trim(text.substr(equals + 1));
  if (starts_with(value, "\"") && value.find('"', 1) == std::string::npos)
    throw InputError(origin, "the quote in " + quote(value) + " is not closed",
                     "Add the closing quote.");
  return {trim(text.substr(0, equals)), unquote(value), origin};
}

InputError unclosed(const Block &block)
{
  return {block.origin, "subsection " + quote(block.title) + " has no 'end'",
          "Close each subsection with 'end' before the next; they do not nest."};
}
} // namespace

std::vector<Block> parse_case_text(std::string_view bytes, const std::string &file,
                                   const Include &include)
{
  std::vector<std::string> open_files{file};
  std::vector<Statement> all;
  expand(bytes, include, open_files, all);

  std::vector<Block> blocks;
  bool inside = false;
  for (const auto &[text, origin] : all)
  {
    const std::string word = first_word(text);
    const std::string rest = trim(text.substr(word.size()));
    if (word == "subsection" && !rest.empty())
    {
      if (inside)
        throw unclosed(blocks.back());
      blocks.push_back({unquote(rest), origin, {}});
      inside = true;
    }
    else if (word == "set")
    {
      if (!inside)
        blocks.push_back({"", origin, {}});
      blocks.back().assignments.push_back(assignment(rest, origin));
    }
    else if (word == "end" && rest.empty())
    {
      if (!inside)
        throw InputError(origin, "this 'end' closes no subsection", "Remove it.");
      inside = false;
    }
    else
      throw InputError(origin, "cannot understand " + quote(text),
                       "A line is 'subsection NAME', 'set KEY = VALUE', 'end', 'include FILE' or a "
                       "# comment. To continue a line, end it with a backslash.");
  }
  if (inside)
    throw unclosed(blocks.back());
  return blocks;
}

Block parse_override(const std::string &text)
{
  const Origin origin{"--set", 0};
  const std::size_t equals = text.find('=');
  const std::size_t slash = text.rfind('/', equals);
  if (equals == std::string::npos)
    throw InputError(origin, quote(text) + " is not of the form SUBSECTION/KEY=VALUE",
                     "Write, for example, --set 'Time/End=600'.");
  const std::string line = join(split(text, "\r\n"), " ");
  if (line != trim(text))
    return parse_override(line);
  if (slash == std::string::npos)
    return {"", origin, {assignment(text, origin)}};
  return {trim(text.substr(0, slash)), origin, {assignment(text.substr(slash + 1), origin)}};
}

std::string protect(const std::string &value)
{
  const bool safe = without_comment(" " + value) == value && unquote(value) == value &&
                    (value.empty() || value.back() != '\\');
  const std::string mark = contains(value, "\"") ? "'" : "\"";
  return safe ? value : mark + value + mark;
}
} // namespace dwe::input
