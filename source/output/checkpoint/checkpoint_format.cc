#include <dwe/base/error.h>
#include <dwe/output/checkpoint/checkpoint_format.h>
#include <dwe/output/encoding.h>

#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "Checkpoints, VTU files and the report copy numbers as they lie in memory.");

namespace dwe
{
namespace
{
constexpr std::string_view signature = "DWECKPT\n";
constexpr std::uint64_t format_version = 1;
constexpr std::size_t word = sizeof(std::uint64_t);
constexpr std::size_t header_size = 3 * word;

enum Kind : std::uint64_t
{
  array_entry = 1,
  text_entry = 2
};

void put(std::string &bytes, std::uint64_t number)
{
  bytes.append(reinterpret_cast<const char *>(&number), word);
}

void put_entry(std::string &bytes, Kind kind, const std::string &name, std::string_view content)
{
  put(bytes, kind);
  put(bytes, name.size());
  bytes += name;
  put(bytes, content.size());
  bytes += content;
}

[[noreturn]] void refuse(const std::string &file, const std::string &cause)
{
  throw InputError({file, 0}, "the checkpoint " + cause,
                   "Restore it from a copy, or start again without --resume.");
}

/// Takes pieces off the front of some bytes, and never more than there are.
struct Cursor
{
  std::string_view rest;
  const std::string &file;

  std::string_view take(std::uint64_t size)
  {
    if (size > rest.size())
      refuse(file, "is corrupted: an entry runs past its end");
    const std::string_view piece = rest.substr(0, size);
    rest.remove_prefix(size);
    return piece;
  }

  std::uint64_t number()
  {
    std::uint64_t value = 0;
    std::memcpy(&value, take(word).data(), word);
    return value;
  }
};

/// The bytes between header and checksum, once both are found right.
std::string_view checked_entries(std::string_view bytes, const std::string &file)
{
  if (bytes.substr(0, word) != signature.substr(0, bytes.size()))
    refuse(file, "is corrupted, or was not written by dwe_solver");
  if (bytes.size() < header_size + word)
    refuse(file, "is truncated: it has only " + std::to_string(bytes.size()) + " bytes");
  Cursor header{bytes.substr(word), file};
  if (const std::uint64_t version = header.number(); version != format_version)
    throw InputError({file, 0},
                     "the checkpoint has format version " + std::to_string(version) +
                         ", but this program reads version " + std::to_string(format_version),
                     "Resume with the program that wrote it, or start again without --resume.");
  if (const std::uint64_t size = header.number(); size != bytes.size())
    refuse(file, std::string(size > bytes.size() ? "is truncated" : "is corrupted") + ": it has " +
                     std::to_string(bytes.size()) + " bytes, not " + std::to_string(size));
  const std::string_view content = bytes.substr(0, bytes.size() - word);
  if (Cursor{bytes.substr(content.size()), file}.number() != output::checksum(content))
    refuse(file, "is corrupted: its checksum is wrong");
  return content.substr(header_size);
}

std::vector<double> numbers_in(std::string_view content)
{
  std::vector<double> values(content.size() / sizeof(double));
  content.copy(reinterpret_cast<char *>(values.data()), content.size());
  return values;
}
} // namespace

std::string encode_checkpoint(Archive archive)
{
  std::size_t size = header_size + word;
  for (const auto &[name, values] : archive.arrays)
    size += 3 * word + name.size() + values.size() * sizeof(double);
  for (const auto &[name, text] : archive.texts)
    size += 3 * word + name.size() + text.size();

  std::string bytes(signature);
  bytes.reserve(size);
  put(bytes, format_version);
  put(bytes, size);
  // Each array is freed once it is copied, since this moment is a large run's peak of memory.
  while (!archive.arrays.empty())
  {
    const auto entry = archive.arrays.extract(archive.arrays.begin());
    put_entry(bytes, array_entry, entry.key(), output::bytes_of(entry.mapped()));
  }
  for (const auto &[name, text] : archive.texts)
    put_entry(bytes, text_entry, name, text);
  put(bytes, output::checksum(bytes));
  return bytes;
}

Archive decode_checkpoint(std::string_view bytes, const std::string &file)
{
  Archive archive;
  archive.file = file;
  for (Cursor entries{checked_entries(bytes, file), file}; !entries.rest.empty();)
  {
    const std::uint64_t kind = entries.number();
    const std::string_view name = entries.take(entries.number());
    const std::string_view content = entries.take(entries.number());
    bool added = false;
    if (kind == text_entry)
      added = archive.texts.emplace(name, content).second;
    else if (kind == array_entry && content.size() % sizeof(double) == 0)
      added = archive.arrays.emplace(name, numbers_in(content)).second;
    if (!added)
      refuse(file, "is corrupted: an entry is repeated or malformed");
  }
  return archive;
}
} // namespace dwe
