#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>

namespace dwe::testing
{
/// A folder for one test's files, removed with it.
class Scratch
{
public:
  Scratch()
  {
    std::string name = (std::filesystem::temp_directory_path() / "dwe-test-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr)
      throw std::runtime_error("cannot create " + name);
    path = name;
  }
  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;
  ~Scratch()
  {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path write(const std::string &name, const std::string &bytes) const
  {
    std::filesystem::create_directories((path / name).parent_path());
    std::ofstream(path / name, std::ios::binary) << bytes;
    return path / name;
  }

  std::filesystem::path path;
};

/// The public test data; tests skip where this folder does not exist.
inline std::filesystem::path data_folder()
{
  const char *const folder = std::getenv("DWE_DATA");
  return folder != nullptr ? folder : DWE_SOURCE_DIR "/../shared/data";
}
} // namespace dwe::testing
