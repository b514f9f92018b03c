#pragma once

#include <dwe/base/archive.h>

#include <mpi.h>

#include <filesystem>

namespace dwe
{
/// The checkpoint in an output folder; throws InputError if there is none or it is damaged. The
/// first rank reads it, and all get its arrays and texts. The tables stay in the file until they
/// are asked for, so no rank holds one whole. Collective.
Archive read_checkpoint(const std::filesystem::path &directory, MPI_Comm comm = MPI_COMM_SELF);
} // namespace dwe
