#include <dwe/base/error.h>
#include <dwe/output/checkpoint/checkpoint_format.h>
#include <dwe/output/checkpoint/migration.h>
#include <dwe/output/encoding.h>

#include <cstring>
#include <sstream>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "Checkpoints, VTU files and the report copy numbers as they lie in memory.");

namespace dwe
{
namespace
{
constexpr std::string_view signature = "DWECKPT\n";
constexpr std::uint64_t format_version = 3;
constexpr std::size_t word = sizeof(std::uint64_t);

/// The header holds the signature, the version and the length; from version 2 on also the head's
/// length.
constexpr std::size_t first_header_size = 3 * word, header_size = 4 * word;

/// A table is cut into pieces of at most so many numbers, so that reading it takes little memory.
constexpr std::size_t numbers_a_piece = 1 << 18;

enum Kind : std::uint64_t
{
  array_entry = 1,
  text_entry = 2
};

void put(std::string &bytes, std::uint64_t number)
{
  bytes.append(reinterpret_cast<const char *>(&number), word);
}

void put_entry(std::string &bytes, std::uint64_t kind, const std::string &name,
               std::string_view content)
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

/// The bytes before their checksum, once that is found right.
std::string_view checked(std::string_view bytes, const std::string &file)
{
  const std::string_view content = bytes.substr(0, bytes.size() - word);
  if (Cursor{bytes.substr(content.size()), file}.number() != output::checksum(content))
    refuse(file, "is corrupted: its checksum is wrong");
  return content;
}

std::vector<double> numbers_in(std::string_view content)
{
  std::vector<double> values(content.size() / sizeof(double));
  content.copy(reinterpret_cast<char *>(values.data()), content.size());
  return values;
}

void decode_entries(std::string_view bytes, Archive &archive)
{
  for (Cursor entries{bytes, archive.file}; !entries.rest.empty();)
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
      refuse(archive.file, "is corrupted: an entry is repeated or malformed");
  }
}
} // namespace

std::string encode_tables(std::map<std::string, Archive::Table> tables)
{
  std::size_t size = 0;
  for (const auto &[name, table] : tables)
    size += table.numbers.size() * sizeof(double) +
            (2 + table.numbers.size() / numbers_a_piece) * (4 * word + name.size());
  std::string bytes;
  bytes.reserve(size);

  // Each table is freed once it is copied, since this moment is a large run's peak of memory.
  while (!tables.empty())
  {
    const auto entry = tables.extract(tables.begin());
    const Archive::Table &table = entry.mapped();
    const std::string_view all = output::bytes_of(table.numbers);
    const std::size_t piece =
        std::max<std::size_t>(1, numbers_a_piece / table.width) * table.width * sizeof(double);
    for (std::size_t done = 0; done < all.size(); done += piece)
    {
      const std::size_t start = bytes.size();
      put_entry(bytes, table.width, entry.key(), all.substr(done, piece));
      put(bytes, output::checksum(std::string_view(bytes).substr(start)));
    }
  }
  return bytes;
}

std::string encode_head(Archive archive, std::size_t bytes_of_tables)
{
  std::size_t size = header_size + word;
  for (const auto &[name, values] : archive.arrays)
    size += 3 * word + name.size() + values.size() * sizeof(double);
  for (const auto &[name, text] : archive.texts)
    size += 3 * word + name.size() + text.size();

  std::string bytes(signature);
  bytes.reserve(size);
  put(bytes, format_version);
  put(bytes, size + bytes_of_tables);
  put(bytes, size);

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

std::string encode_checkpoint(Archive archive)
{
  const std::string tables = encode_tables(std::move(archive.tables));
  return encode_head(std::move(archive), tables.size()) + tables;
}

CheckpointReader::CheckpointReader(std::istream &stream, std::size_t size, const std::string &file)
    : stream(stream), size(size)
{
  head.file = file;
  std::string bytes = take(std::min(size, header_size));
  if (std::string_view(bytes).substr(0, word) != signature.substr(0, bytes.size()))
    refuse(file, "is corrupted, or was not written by dwe_solver");
  if (size < header_size)
    refuse(file, "is truncated: it has only " + std::to_string(size) + " bytes");

  Cursor header{std::string_view(bytes).substr(word), file};
  const std::uint64_t version = header.number();
  if (version < 1 || version > format_version)
    throw InputError({file, 0},
                     "the checkpoint has format version " + std::to_string(version) +
                         ", but this program reads versions 1 to " + std::to_string(format_version),
                     "Resume with the program that wrote it, or start again without --resume.");
  if (const std::uint64_t stated = header.number(); stated != size)
    refuse(file, std::string(stated > size ? "is truncated" : "is corrupted") + ": it has " +
                     std::to_string(size) + " bytes, not " + std::to_string(stated));

  first_table = version == 1 ? size : header.number();
  const std::size_t first_entry = version == 1 ? first_header_size : header_size;
  if (first_table < first_entry + word)
    refuse(file, "is corrupted: its head is too short");
  bytes += take(first_table - header_size);
  decode_entries(checked(bytes, file).substr(first_entry), head);
  if (version == 1)
    migrated = take_tables_of_version_1(head);
}

std::string CheckpointReader::take(std::size_t count)
{
  if (count > size - position)
    refuse(head.file, "is corrupted: an entry runs past its end");
  std::string bytes(count, '\0');
  if (!stream.seekg(std::streamoff(position)).read(bytes.data(), std::streamsize(count)))
    refuse(head.file, "cannot be read");
  position += count;
  return bytes;
}

void CheckpointReader::read_tables(
    const std::optional<std::string> &wanted,
    const std::function<void(const std::string &, const Archive::Table &)> &visit)
{
  for (const auto &[name, table] : migrated)
    if (wanted.value_or(name) == name)
      visit(name, table);

  for (position = first_table; position < size;)
  {
    std::string bytes;
    const auto number = [&]
    {
      bytes += take(word);
      return Cursor{std::string_view(bytes).substr(bytes.size() - word), head.file}.number();
    };
    const std::uint64_t width = number();
    const std::string name = take(number());
    bytes += name;
    const std::uint64_t length = number();
    if (width == 0 || length % sizeof(double) != 0 || length / sizeof(double) % width != 0 ||
        length > size - position)
      refuse(head.file, "is corrupted: a table is malformed");
    if (wanted.value_or(name) != name)
    {
      position += length + word;
      continue;
    }
    const std::size_t start = bytes.size();
    bytes += take(length + word);
    visit(name, {width, numbers_in(checked(bytes, head.file).substr(start))});
  }
}

Archive decode_checkpoint(std::string_view bytes, const std::string &file)
{
  std::istringstream stream{std::string(bytes)};
  CheckpointReader reader(stream, bytes.size(), file);
  std::map<std::string, Archive::Table> tables;
  reader.read_tables(std::nullopt,
                     [&](const std::string &name, const Archive::Table &piece)
                     {
                       Archive::Table &table =
                           tables.try_emplace(name, Archive::Table{piece.width, {}}).first->second;
                       if (table.width != piece.width)
                         refuse(file, "is corrupted: a table is malformed");
                       table.numbers.insert(table.numbers.end(), piece.numbers.begin(),
                                            piece.numbers.end());
                     });
  reader.head.tables = std::move(tables);
  return std::move(reader.head);
}
} // namespace dwe
