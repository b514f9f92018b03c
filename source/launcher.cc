// dwe_solver itself: it loads the libraries, and then the program in main.cc.
//
// deal.II and GDAL bring some 250 shared libraries with 360,000 references to symbols. For a
// program that is linked to them, the loader seeks each symbol in one list of them all, which takes
// longer than a small case. A library that is opened alone is sought in first, and mostly has the
// symbol itself. That halves the time.

#include <cstdio>
#include <dlfcn.h>
#include <filesystem>
#include <sstream>
#include <sys/mman.h>
#include <unistd.h>

// This file also holds the program's bytes, so that a copy of it runs anywhere.
asm(".pushsection .rodata\n"
    "dwe_program_start: .incbin \"" DWE_PROGRAM_BUILT "\"\n"
    "dwe_program_end: .popsection\n");
extern "C" const char dwe_program_start[], dwe_program_end[];

namespace
{
/// One that fails here is no loss: the program loads whatever it still lacks.
void load_libraries()
{
  std::istringstream names(DWE_LOAD_ORDER);
  for (std::string name; std::getline(names, name, ':');)
    dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL);
}

/// Debuggers and profilers want a file, which lies beside this one in a build folder, or where it
/// is installed.
std::filesystem::path find_program()
{
  std::error_code ignored;
  const std::filesystem::path folder =
      std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const std::filesystem::path &place : {folder, folder / DWE_INSTALLED_IN})
    if (exists(place / DWE_PROGRAM, ignored))
      return place / DWE_PROGRAM;

  const int file = memfd_create(DWE_PROGRAM, MFD_CLOEXEC);
  const ssize_t size = dwe_program_end - dwe_program_start;
  return write(file, dwe_program_start, size) == size ? "/proc/self/fd/" + std::to_string(file)
                                                      : DWE_PROGRAM;
}
} // namespace

int main(int argc, char **argv)
{
  load_libraries();

  // MPI's and GDAL's plug-ins expect to see all symbols.
  void *const program = dlopen(find_program().c_str(), RTLD_LAZY | RTLD_GLOBAL);
  if (void *const entry = program != nullptr ? dlsym(program, "dwe_main") : nullptr)
    return reinterpret_cast<int (*)(int, char **)>(entry)(argc, argv);

  std::fprintf(stderr,
               "Error: %s\n  Install the program again, with the libraries that it needs.\n",
               dlerror());
  constexpr int loader_failed = 127; // As when the system cannot load a program.
  return loader_failed;
}
