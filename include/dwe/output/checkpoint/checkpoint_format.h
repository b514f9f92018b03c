#pragma once

#include <dwe/base/archive.h>

#include <string_view>

namespace dwe
{
/// The bytes of a checkpoint file, as doc/checkpoints.md lays them out.
std::string encode_checkpoint(Archive archive);

/// Throws InputError, naming @p file, unless @p bytes are a whole checkpoint of this version.
/// Allocates in proportion to their length, whatever they claim.
Archive decode_checkpoint(std::string_view bytes, const std::string &file);
} // namespace dwe
