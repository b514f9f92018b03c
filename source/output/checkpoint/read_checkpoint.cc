#include <dwe/base/error.h>
#include <dwe/base/mpi.h>
#include <dwe/output/checkpoint/checkpoint_format.h>
#include <dwe/output/checkpoint/read_checkpoint.h>
#include <dwe/output/folder.h>

#include <fstream>

namespace dwe
{
namespace
{
std::uintmax_t size_of(const std::filesystem::path &path)
{
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error == std::errc::no_such_file_or_directory)
    throw InputError({path.string(), 0}, "there is no checkpoint to resume from",
                     "Name the run's folder with --output, or start without --resume.");
  if (error || !std::ifstream(path))
    throw InputError({path.string(), 0}, "the checkpoint cannot be read",
                     "Check that it is a file that you may read, or start without --resume.");
  return size;
}

struct OpenCheckpoint
{
  explicit OpenCheckpoint(const std::filesystem::path &path)
      : stream(path, std::ios::binary), reader(stream, size_of(path), path.string())
  {
    // Damage must be found before the folder is touched.
    reader.read_tables(std::nullopt, [](const std::string &, const Archive::Table &) {});
  }

  std::ifstream stream;
  CheckpointReader reader;
};
} // namespace

Archive read_checkpoint(const std::filesystem::path &directory, MPI_Comm comm)
{
  const std::filesystem::path path = directory / output::checkpoint_name;
  std::shared_ptr<OpenCheckpoint> file;
  mpi::on_first_rank(comm, [&] { file = std::make_shared<OpenCheckpoint>(path); });

  std::string head = file && mpi::n_ranks(comm) > 1 ? encode_head(file->reader.head, 0) : "";
  mpi::share(comm, head);
  Archive archive = file ? file->reader.head : decode_checkpoint(head, path.string());

  // A piece without a width ends the table.
  archive.read_table = [file, comm](const std::string &name,
                                    const std::function<void(const Archive::Table &)> &visit)
  {
    const auto pass_on = [&](Archive::Table piece)
    {
      piece.width = mpi::from_first_rank(piece.width, comm);
      mpi::broadcast(piece.numbers, comm);
      if (piece.width > 0)
        visit(piece);
      return piece.width > 0;
    };
    if (file)
      file->reader.read_tables(name, [&](const std::string &, const Archive::Table &piece)
                               { pass_on(piece); });
    for (bool goes_on = true; goes_on;)
      goes_on = pass_on({});
  };
  return archive;
}
} // namespace dwe
