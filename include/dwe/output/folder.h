#pragma once

#include <dwe/base/archive.h>
#include <dwe/output/file.h>

#include <functional>
#include <memory>
#include <mpi.h>
#include <set>

namespace dwe::output
{
inline const std::string checkpoint_name = "checkpoint.dwe";
inline const std::string parameters_name = "parameters.prm";
/// The name that a file has until it is whole.
inline const std::string partial_name = ".dwe-partial";

/// The output folder. A manifest names each file before it is made, so that after a kill at any
/// moment we know which files are ours. Checkpoints record how far each file had been written.
///
/// All ranks of a run have one, and make the same calls. Only the first one's take effect, but for
/// those that say "together". On several ranks a fault is kept until share_fault(), so that none
/// waits for a rank that has left.
class Folder
{
public:
  /// Without a @p directory, nothing touches the disk: files are kept in `in_memory`.
  explicit Folder(std::filesystem::path directory, MPI_Comm comm = MPI_COMM_SELF);

  const MPI_Comm comm;

  /// Throws on all ranks what has gone wrong on the first. Collective.
  void share_fault();

  std::map<std::string, std::string> in_memory;

  std::filesystem::path path(const std::string &name) const { return directory / name; }

  /// Announces, by a shell pattern, files that this run will write, so that a file in their way is
  /// found before the first step.
  void reserve(const std::string &pattern);

  /// Throws InputError if one of the @p inputs is a result here, which a run would remove or
  /// replace.
  void require_none_of(const std::vector<std::string> &inputs);

  /// Locks the folder, and removes all earlier results.
  void start();

  /// Locks the folder, checks it against the checkpoint, and only then takes back what is newer.
  void resume(const Archive &checkpoint);

  /// Puts a whole file in place atomically.
  void replace(const std::string &name, std::string_view bytes);

  /// Puts a file in place atomically that all ranks write together: each one's first section, then
  /// each one's second, and so on. Collective.
  void replace_together(const std::string &name, const std::vector<std::string> &sections,
                        bool durable = false);

  /// Adds to a file that only ever grows, and that a resumed run goes on with.
  void append(const std::string &name, std::string_view bytes);

  /// Whether this run, or the one that it resumes, has appended to the file.
  bool has_begun(const std::string &name) const { return kept.count(name) > 0; }

  /// Says that a resumed run needs the file, at the length that it now has.
  void keep(const std::string &name);

  /// Makes the files that a resumed run needs durable, and then replaces the checkpoint. All ranks
  /// write their tables together.
  void write_checkpoint(Archive archive);

  /// Lets another run have the folder.
  void close();

private:
  /// The beginning of a file that a resumed run relies on.
  struct Kept
  {
    std::uintmax_t size = 0;
    std::uintmax_t checked = 0; ///< The bytes that the checksum covers: those of append().
    std::uint32_t checksum = 0;
    bool synced = false;
  };

  void on_first_rank(const std::function<void()> &work);
  void write_together(const std::string &name, const std::vector<std::string> &sections,
                      bool durable);
  void take_back(const Archive &checkpoint);
  void open();
  void read_manifest();
  void check_way_is_clear() const;
  void check_kept(const std::string &name, const Kept &part) const;
  void remove_all_but(const std::set<std::string> &names);
  void claim(const std::string &name);
  void install(const std::string &name, std::string_view bytes, bool durable);

  std::filesystem::path directory;
  std::exception_ptr fault;
  std::unique_ptr<File> lock;
  std::vector<std::string> patterns;
  std::set<std::string> ours;
  std::map<std::string, Kept> kept;
  std::map<std::string, File> growing;
};
} // namespace dwe::output
