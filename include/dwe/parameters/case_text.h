#pragma once

#include <dwe/base/error.h>

#include <functional>
#include <string_view>
#include <vector>

namespace dwe::input
{
/// `set KEY = VALUE`, without quotes and comment.
struct Assignment
{
  std::string key;
  std::string value;
  Origin origin;
};

/// `subsection TITLE` to `end`. Assignments outside any subsection have a block without a title.
struct Block
{
  std::string title;
  Origin origin;
  std::vector<Assignment> assignments;
};

/// What `include NAME` stands for.
struct IncludedFile
{
  std::string path;
  std::string bytes;
};
using Include = std::function<IncludedFile(const std::string &name, const Origin &origin)>;

/// The first pass over a case file: its syntax, whatever the keys. Throws only InputError.
std::vector<Block> parse_case_text(std::string_view bytes, const std::string &file,
                                   const Include &include);

/// Parses an override such as "Time/End=600" into a block of one assignment.
Block parse_override(const std::string &text);

/// The value as a case file must spell it for the first pass to give it back.
std::string protect(const std::string &value);
} // namespace dwe::input
