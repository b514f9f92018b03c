#include "fuzz.h"

#include <dwe/output/checkpoint/checkpoint_format.h>
#include <dwe/output/encoding.h>

namespace
{
void check_checkpoint(std::string_view bytes)
{
  // Entries may come in any order, so only the second encoding must repeat the first exactly.
  const std::string again = dwe::encode_checkpoint(dwe::decode_checkpoint(bytes, "input"));
  dwe::fuzz::require(again.size() == bytes.size(), "no entry is lost");
  dwe::fuzz::require(dwe::encode_checkpoint(dwe::decode_checkpoint(again, "again")) == again,
                     "what is written reads back");
}

/// Puts a right header and checksum around the entries, which chance would never do.
void check_entries(std::string_view entries)
{
  using Words = std::vector<std::uint64_t>;
  constexpr std::size_t word = sizeof(std::uint64_t);
  const std::string empty = dwe::encode_checkpoint({});
  std::string bytes = empty.substr(0, 2 * word);
  bytes += dwe::output::bytes_of(Words(2, empty.size() + entries.size()));
  bytes += entries;
  bytes += dwe::output::bytes_of(Words{dwe::output::checksum(bytes)});
  check_checkpoint(bytes);
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  dwe::fuzz::attempt(data, size, check_checkpoint);
  return dwe::fuzz::attempt(data, size, check_entries);
}
