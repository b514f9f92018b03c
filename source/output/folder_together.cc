// The part of Folder in which all ranks write one file.

#include <dwe/base/error.h>
#include <dwe/base/mpi.h>
#include <dwe/output/folder.h>

#include <fcntl.h>

#include <optional>

namespace dwe::output
{
/// Each rank writes its own bytes into the partial file. One that cannot open it, as when the
/// folder is on the first rank's own disk, hands them to that rank.
void Folder::write_together(const std::string &name, const std::vector<std::string> &sections,
                            bool durable)
{
  std::vector<std::size_t> sizes;
  sizes.reserve(sections.size());
  for (const std::string &section : sections)
    sizes.push_back(section.size());
  const Lists<std::size_t> all_sizes = mpi::all_gather(sizes, comm);
  std::vector<std::vector<std::size_t>> offsets(mpi::n_ranks(comm));
  std::size_t end = 0;
  for (std::size_t k = 0; k < sections.size(); ++k)
    for (unsigned int rank = 0; rank < offsets.size(); ++rank)
      offsets[rank].push_back(std::exchange(end, end + all_sizes[rank][k]));

  std::optional<File> file;
  const auto write = [&](unsigned int rank, const std::vector<std::string> &its_sections)
  {
    for (std::size_t k = 0; k < its_sections.size(); ++k)
      file->write_at(offsets[rank][k], its_sections[k]);
  };
  mpi::with_shared_errors(comm,
                          [&]
                          {
                            std::error_code ignored;
                            if (!mpi::is_first_rank(comm) &&
                                !std::filesystem::exists(path(partial_name), ignored))
                              return;
                            file.emplace(path(partial_name), O_WRONLY, path(name));
                            write(mpi::this_rank(comm), sections);
                          });

  const Indices cut_off =
      mpi::all_gather(file ? Indices() : Indices{mpi::this_rank(comm)}, comm).entries;
  for (const unsigned int rank : cut_off)
  {
    Packer pack;
    if (rank == mpi::this_rank(comm))
      pack(sections);
    const Bytes bytes = mpi::gather(std::move(pack.bytes), comm);
    mpi::on_first_rank(comm,
                       [&]
                       {
                         std::vector<std::string> its_sections;
                         Unpacker unpack(bytes);
                         unpack(its_sections);
                         write(rank, its_sections);
                       });
  }

  mpi::with_shared_errors(comm,
                          [&]
                          {
                            if (file && durable)
                              file->sync();
                            if (file)
                              file->close();
                          });
}
} // namespace dwe::output
