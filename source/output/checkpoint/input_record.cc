#include <dwe/base/format.h>
#include <dwe/data/text/text.h>
#include <dwe/output/checkpoint/input_record.h>
#include <dwe/output/encoding.h>

#include <fstream>

namespace dwe
{
namespace
{
const std::string entry_prefix = "input/", changes_entry = "input changes";

/// Returns whether a key says only how far the run goes, or what it writes.
bool is_free(const std::string &path)
{
  return input::starts_with(path, "Output/") || input::starts_with(path, "Section ") ||
         input::starts_with(path, "Verification/") || input::starts_with(path, "Observations/") ||
         input::starts_with(path, "Coupling/") || path == "Time/End" ||
         path == "Adaptivity/Cycles" || path == "Solver/Trace";
}

/// Returns the checksum of a file's length and bytes. A large file is taken at evenly spread
/// places, so that a run on a country's terrain does not read it all.
std::uint32_t checksum_of(const std::string &file, std::uint32_t sum)
{
  constexpr std::uintmax_t block_size = 1 << 16, most_blocks = 1 << 10;
  std::error_code not_a_file;
  const std::uintmax_t size = std::filesystem::file_size(file, not_a_file);
  if (not_a_file)
    return sum;
  std::ifstream stream(file, std::ios::binary);
  std::string block(block_size, '\0');
  for (std::uintmax_t at = 0; at < size; at += std::max(block_size, size / most_blocks))
  {
    stream.seekg(std::streamoff(at)).read(block.data(), block_size);
    sum = output::checksum(std::string_view(block).substr(0, stream.gcount()), sum);
  }
  return output::checksum(std::to_string(size), sum);
}

/// A GIS adds overviews and statistics to a raster that it shows.
bool is_cache(const std::string &file)
{
  return input::ends_with(file, ".ovr") || input::ends_with(file, ".aux.xml");
}

/// A case may move with its files, so their folders do not count.
std::string without_folders(std::string text, const std::vector<std::string> &files)
{
  for (const std::string &file : files)
    for (std::filesystem::path folder = std::filesystem::path(file).parent_path();
         folder.has_relative_path(); folder = folder.parent_path())
      for (std::size_t at = 0; (at = text.find(folder.string() + '/')) != std::string::npos;)
        text.erase(at, folder.string().size() + 1);
  return text;
}

std::array<std::string, 3> lines_of(const std::string &entry)
{
  const std::size_t first = std::min(entry.find('\n'), entry.size()),
                    last = std::max(first, std::min(entry.rfind('\n'), entry.size()));
  return {entry.substr(0, first), input::trim(entry.substr(first, last - first)),
          input::trim(entry.substr(last))};
}

/// Says what has changed, or returns nothing. A resolved value is as good as the `auto` that it
/// came from.
std::string change_between(const std::string &before, const std::string &now)
{
  const auto [old_text, old_resolved, old_sum] = lines_of(before);
  const auto [text, resolved, sum] = lines_of(now);
  const auto same = [](const std::string &a, const std::string &b)
  { return a == b || (input::to_number(a) && input::to_number(a) == input::to_number(b)); };
  if (!same(text, old_text) && !same(resolved, old_resolved) && !same(text, old_resolved))
    return old_text.empty() ? "was not given" : "was " + input::quote(old_text);
  return sum == old_sum ? "" : "had other data in " + input::quote(text);
}
} // namespace

InputRecord::InputRecord(const Case &parsed, const std::map<std::string, std::string> &resolved,
                         const Archive *checkpoint, double time)
{
  for (const auto &[path, given, files] : parsed.values)
  {
    if (is_free(path))
      continue;
    std::uint32_t sum = 0;
    for (const std::string &file : files)
      sum = is_cache(file) ? sum : checksum_of(file, sum);
    const std::string text = without_folders(given, files);
    entries[path] = input::join(
        {text, resolved.count(path) > 0 ? resolved.at(path) : text, std::to_string(sum)}, "\n");
  }

  // The first release kept no record.
  if (checkpoint == nullptr || checkpoint->texts.count(changes_entry) == 0)
    return;
  changes = input::split(checkpoint->text(changes_entry), "\n");
  const auto note = [&](const std::string &path, const std::string &change)
  {
    changes.push_back("Resumed at t = " + show(time) + " s with changed input: until then " + path +
                      " " + change);
  };
  for (auto &[path, entry] : entries)
  {
    const auto saved = checkpoint->texts.find(entry_prefix + path);
    // A key without a record is new to the program, or its zone to the case.
    const bool is_given =
        parsed.settings.origins.count(path) > 0 &&
        (input::starts_with(path, "Zone ") || input::starts_with(path, "Structure "));
    const std::string change = saved != checkpoint->texts.end()
                                   ? change_between(saved->second, entry)
                               : is_given ? "was not given"
                                          : "";
    if (!change.empty())
      note(path, change);
    else if (saved != checkpoint->texts.end()) // An `auto` stays on record beside its latest value.
      entry = lines_of(saved->second)[0] + entry.substr(entry.find('\n'));
  }
  for (const auto &[name, entry] : checkpoint->texts)
    if (const std::string path = name.substr(std::min(entry_prefix.size(), name.size()));
        input::starts_with(name, entry_prefix) && entries.count(path) == 0 &&
        !lines_of(entry)[0].empty())
      note(path, "was " + input::quote(lines_of(entry)[0]));
}

void InputRecord::save(Archive &checkpoint) const
{
  for (const auto &[path, entry] : entries)
    checkpoint.texts[entry_prefix + path] = entry;
  checkpoint.texts[changes_entry] = input::join(changes, "\n");
}

std::string InputRecord::as_comments() const
{
  std::string text = changes.empty()
                         ? ""
                         : "# Run from its start, this case does not give the results beside it.\n";
  for (const std::string &change : changes)
    text += "# " + change + '\n';
  return text.empty() ? text : text + '\n';
}
} // namespace dwe
