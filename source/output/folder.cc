#include <dwe/base/error.h>
#include <dwe/base/mpi.h>
#include <dwe/output/checkpoint/checkpoint_format.h>
#include <dwe/output/encoding.h>
#include <dwe/output/folder.h>

#include <fcntl.h>
#include <fnmatch.h>

#include <algorithm>
#include <fstream>

namespace dwe::output
{
namespace fs = std::filesystem;

namespace
{
const std::string manifest_name = "manifest.txt";
const std::string manifest_head = "# dwe_solver wrote these files; its next run here removes them.";

const std::string entry_prefix = "files/";

void check(const std::error_code &error, const fs::path &path)
{
  if (error)
    cannot_write(path, error.value());
}

/// Whether anything has this path, even a link that leads nowhere.
bool is_taken(const fs::path &path)
{
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

void remove_file(const fs::path &path)
{
  std::error_code error;
  fs::remove(path, error);
  check(error, path);
}

/// A GIS keeps overviews, statistics and masks beside a map, and would show them for the next one.
void remove_side_files(const fs::path &map)
{
  if (map.extension() != ".tif" && map.extension() != ".nc")
    return;
  for (const char *const ending :
       {".ovr", ".ovr.aux.xml", ".aux.xml", ".aux", ".msk", ".msk.ovr", ".vat.dbf"})
    remove_file(map.string() + ending);
  for (const char *const extension : {"aux", "rrd"})
    remove_file(fs::path(map).replace_extension(extension));
}

bool is_plain_name(const std::string &name)
{
  return !name.empty() && name[0] != '.' && name.find_first_of({"/\n\0", 3}) == std::string::npos;
}

[[noreturn]] void refuse_foreign(const fs::path &path)
{
  throw OutputError(path.string(), "this file is in the way, and dwe_solver did not write it",
                    "Move it away, or name another folder with --output.");
}

/// Files go before those that they vouch for or refer to, so that what a kill leaves of earlier
/// results passes neither for a finished run nor for one to resume.
int removal_rank(const std::string &name)
{
  const fs::path extension = fs::path(name).extension();
  return extension == ".json" ? 0 : name == checkpoint_name ? 1 : extension == ".pvd" ? 2 : 3;
}

std::uint32_t checksum_of_start(const fs::path &path, std::uintmax_t size)
{
  std::ifstream stream(path, std::ios::binary);
  std::string block(1 << 16, '\0');
  std::uint32_t sum = 0;
  for (; size > 0 && stream; size -= stream.gcount())
  {
    stream.read(block.data(), std::min<std::uintmax_t>(size, block.size()));
    sum = checksum(std::string_view(block).substr(0, stream.gcount()), sum);
  }
  return sum;
}
} // namespace

Folder::Folder(fs::path directory, MPI_Comm comm)
    : comm(comm), directory(std::move(directory)), patterns{checkpoint_name, parameters_name}
{
}

void Folder::on_first_rank(const std::function<void()> &work)
{
  if (mpi::n_ranks(comm) == 1)
    return work();
  try
  {
    if (mpi::is_first_rank(comm) && !fault)
      work();
  }
  catch (const Error &)
  {
    fault = std::current_exception();
  }
}

void Folder::share_fault()
{
  mpi::with_shared_errors(comm,
                          [&]
                          {
                            if (fault)
                              std::rethrow_exception(std::exchange(fault, nullptr));
                          });
}

void Folder::reserve(const std::string &pattern)
{
  patterns.push_back(pattern);
}

void Folder::open()
{
  std::error_code error;
  fs::create_directories(directory, error);
  check(error, directory);
  lock = std::make_unique<File>(directory, O_RDONLY | O_DIRECTORY);
  if (!lock->try_lock())
    throw OutputError(directory.string(), "another run is writing to this folder",
                      "Wait for it to end, or name another folder with --output.");
  read_manifest();
}

void Folder::read_manifest()
{
  if (!is_taken(path(manifest_name)))
    return;
  std::ifstream manifest(path(manifest_name));
  if (!manifest)
    cannot_write(path(manifest_name), errno);
  std::string line;
  if (!std::getline(manifest, line) || line != manifest_head)
    refuse_foreign(path(manifest_name));
  // A last line without its end was cut short, and its file never made.
  while (std::getline(manifest, line) && !manifest.eof())
    if (is_plain_name(line))
      ours.insert(line);
}

void Folder::check_way_is_clear() const
{
  std::error_code error;
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, error))
  {
    const std::string name = entry.path().filename().string();
    const auto matches = [&](const std::string &pattern)
    { return ::fnmatch(pattern.c_str(), name.c_str(), 0) == 0; };
    // We make no folders and no links, so the user has put those in our files' place.
    if (ours.count(name) > 0 ? !fs::is_regular_file(entry.symlink_status(error))
                             : std::any_of(patterns.begin(), patterns.end(), matches))
      refuse_foreign(entry.path());
  }
  check(error, directory);
}

void Folder::remove_all_but(const std::set<std::string> &names)
{
  std::multimap<int, std::string> stale;
  std::string manifest = manifest_head + '\n';
  for (const std::string &name : ours)
    if (names.count(name) == 0)
      stale.emplace(removal_rank(name), name);
    else
      manifest += name + '\n';
  for (const auto &[rank, name] : stale)
  {
    remove_side_files(path(name));
    remove_file(path(name));
    ours.erase(name);
  }
  install(manifest_name, manifest, true);
}

void Folder::require_none_of(const std::vector<std::string> &inputs)
{
  read_manifest();
  std::error_code ignored;
  for (const std::string &input : inputs)
    if (const fs::path file = fs::canonical(input, ignored);
        ours.count(file.filename().string()) > 0 &&
        fs::equivalent(file.parent_path(), directory, ignored))
      throw InputError(
          {input, 0},
          "the case reads this file, but it is a result in the output folder, and the run would "
          "remove it",
          "Copy it elsewhere and read the copy, or name another folder with --output.");
}

void Folder::start()
{
  if (directory.empty())
    return;
  on_first_rank(
      [&]
      {
        open();
        check_way_is_clear();
        // parameters.prm may be the case that is being run, so it stays until it is replaced.
        remove_all_but({parameters_name});
      });
}

void Folder::check_kept(const std::string &name, const Kept &part) const
{
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path(name), error);
  if (error || size < part.size || checksum_of_start(path(name), part.checked) != part.checksum)
    throw InputError({path(name).string(), 0},
                     std::string("the run cannot be resumed: this file ") +
                         (error ? "is missing" : "has been altered since the checkpoint"),
                     "Restore it, or start again without --resume.");
}

void Folder::resume(const Archive &checkpoint)
{
  on_first_rank([&] { take_back(checkpoint); });
}

void Folder::take_back(const Archive &checkpoint)
{
  open();
  std::set<std::string> needed{checkpoint_name, parameters_name};
  for (const auto &entry : checkpoint.arrays)
  {
    if (entry.first.rfind(entry_prefix, 0) != 0)
      continue;
    const std::string name = entry.first.substr(entry_prefix.size());
    const std::vector<double> &values = checkpoint.array(entry.first, 3);
    if (!is_plain_name(name))
      throw InputError({checkpoint.file, 0}, "the checkpoint names a file outside its folder",
                       "Start again without --resume.");
    // Frames are what a user removes to make room, and the run can do without them.
    if (fs::path(name).extension() == ".vtu" && !is_taken(path(name)))
      continue;
    kept[name] = {std::uintmax_t(values[0]), std::uintmax_t(values[1]), std::uint32_t(values[2]),
                  true};
    check_kept(name, kept[name]);
    needed.insert(name);
  }
  ours.insert(needed.begin(), needed.end());
  check_way_is_clear();

  remove_all_but(needed);
  for (const auto &[name, part] : kept)
  {
    std::error_code error;
    if (fs::file_size(path(name), error) > part.size)
      fs::resize_file(path(name), part.size, error);
    check(error, path(name));
  }
}

void Folder::claim(const std::string &name)
{
  if (ours.count(name) > 0)
    return;
  if (is_taken(path(name)))
    refuse_foreign(path(name));
  File manifest(path(manifest_name), O_WRONLY | O_APPEND);
  manifest.write(name + '\n');
  manifest.close();
  ours.insert(name);
}

void Folder::install(const std::string &name, std::string_view bytes, bool durable)
{
  const fs::path partial = path(partial_name);
  std::error_code error;
  try
  {
    fs::remove(partial, error);
    File file(partial, O_WRONLY | O_CREAT | O_EXCL, path(name));
    file.write(bytes);
    if (durable)
      file.sync();
    file.close();
    fs::rename(partial, path(name), error);
    check(error, path(name));
  }
  catch (const OutputError &)
  {
    fs::remove(partial, error);
    throw;
  }
}

void Folder::replace(const std::string &name, std::string_view bytes)
{
  if (directory.empty())
  {
    in_memory[name] = bytes;
    return;
  }
  on_first_rank(
      [&]
      {
        claim(name);
        remove_side_files(path(name));
        install(name, bytes, false);
      });
}

void Folder::replace_together(const std::string &name, const std::vector<std::string> &sections,
                              bool durable)
{
  const fs::path partial = path(partial_name);
  std::error_code error;
  try
  {
    on_first_rank(
        [&]
        {
          claim(name);
          remove_side_files(path(name));
          fs::remove(partial, error);
          File(partial, O_WRONLY | O_CREAT | O_EXCL, path(name)).close();
        });
    share_fault();
    write_together(name, sections, durable);
    on_first_rank(
        [&]
        {
          fs::rename(partial, path(name), error);
          check(error, path(name));
        });
  }
  catch (const Error &)
  {
    on_first_rank([&] { fs::remove(partial, error); });
    throw;
  }
}

void Folder::append(const std::string &name, std::string_view bytes)
{
  if (directory.empty())
  {
    in_memory[name] += bytes;
    kept[name] = {};
    return;
  }
  on_first_rank(
      [&]
      {
        claim(name);
        if (growing.count(name) == 0)
          growing.try_emplace(name, path(name), O_WRONLY | O_CREAT | O_APPEND);
        growing.at(name).write(bytes);
        Kept &part = kept[name];
        part.size += bytes.size();
        part = {part.size, part.size, checksum(bytes, part.checksum), false};
      });
}

void Folder::keep(const std::string &name)
{
  on_first_rank(
      [&]
      {
        std::error_code error;
        kept[name] = {fs::file_size(path(name), error), 0, 0, false};
        check(error, path(name));
        File(path(name), O_RDONLY).start_sync();
      });
}

void Folder::close()
{
  growing.clear();
  lock.reset();
}

void Folder::write_checkpoint(Archive archive)
{
  on_first_rank(
      [&]
      {
        claim(checkpoint_name);
        File(path(manifest_name), O_RDONLY).sync();
        for (auto &[name, part] : kept)
        {
          // A frame that the user has moved away does not stop the run.
          if (!part.synced && is_taken(path(name)))
            File(path(name), O_RDONLY).sync();
          part.synced = true;
          archive.arrays[entry_prefix + name] = {double(part.size), double(part.checked),
                                                 double(part.checksum)};
        }
      });

  std::vector<std::string> sections(2);
  sections[1] = encode_tables(std::move(archive.tables));
  const std::size_t bytes_of_tables = mpi::sum(sections[1].size(), comm);
  if (mpi::is_first_rank(comm))
    sections[0] = encode_head(std::move(archive), bytes_of_tables);
  replace_together(checkpoint_name, sections, true);
  on_first_rank([&] { lock->sync(); });
}
} // namespace dwe::output
