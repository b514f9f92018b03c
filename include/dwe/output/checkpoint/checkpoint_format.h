#pragma once

#include <dwe/base/archive.h>

#include <istream>
#include <optional>
#include <string_view>

namespace dwe
{
/// The bytes of a checkpoint file, as doc/checkpoints.md lays them out.
std::string encode_checkpoint(Archive archive);

/// These two encode a checkpoint in parts. The file is one head, which takes the arrays and texts,
/// and then the tables of any number of archives.
std::string encode_tables(std::map<std::string, Archive::Table> tables);
std::string encode_head(Archive archive, std::size_t bytes_of_tables);

/// Reads a checkpoint of any version piece by piece. Throws InputError, naming the @p file, where
/// it is damaged.
class CheckpointReader
{
public:
  /// The @p stream has @p size bytes, and must outlive the reader.
  CheckpointReader(std::istream &stream, std::size_t size, const std::string &file);

  /// Passes each piece of the table with this name, or of all tables if there is none.
  void read_tables(const std::optional<std::string> &name,
                   const std::function<void(const std::string &, const Archive::Table &)> &visit);

  Archive head; ///< The checkpoint's arrays and texts, without its tables.

private:
  std::string take(std::size_t count);

  std::istream &stream;
  const std::size_t size;
  std::size_t position = 0, first_table = 0;
  /// The tables that were made from the arrays of a version 1 file.
  std::map<std::string, Archive::Table> migrated;
};

/// Throws InputError, naming @p file, unless @p bytes are a whole checkpoint.
/// Allocates in proportion to their length, whatever they claim.
Archive decode_checkpoint(std::string_view bytes, const std::string &file);
} // namespace dwe
