#pragma once

#include <dwe/output/observer.h>

#include <filesystem>
#include <optional>

namespace dwe
{
/// What the command line says.
struct RunOptions
{
  std::filesystem::path case_file;
  std::vector<std::string> overrides; ///< Such as "Time/End=600".
  std::filesystem::path output;       ///< Replaces Output/Directory, unless it is empty.
  unsigned int threads = 0;           ///< 0 is all cores, or one thread a rank under MPI.
  bool check = false;                 ///< Stop after the account of the case.
  bool resume = false;
  bool quiet = false;
  std::vector<std::shared_ptr<Observer>> observers; ///< Besides those that the case asks for.

  /// The ranks that share the run, as MPI_Comm_c2f() of their communicator. The caller has then
  /// started MPI, and all of those ranks call run_case(). Without it this process runs the case
  /// alone.
  std::optional<int> communicator = {};
};

/// Runs a case and writes its results. Returns 0, or 128 + the signal that interrupted it. Throws
/// Error for all else, after writing the results so far.
int run_case(const RunOptions &options);

/// The program: parses the arguments, starts MPI under mpirun, runs the case, prints any Error, and
/// returns the exit status. A program that has registered plug-ins calls this from its main().
int run_command_line(int argc, char **argv,
                     const std::vector<std::shared_ptr<Observer>> &observers = {});
} // namespace dwe
