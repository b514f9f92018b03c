#pragma once

#include <stdexcept>
#include <string>

namespace dwe
{
/// The place in the user's input that a value came from.
struct Origin
{
  std::string file;      ///< A path, or "--set"; empty for a default.
  unsigned int line = 0; ///< The line, counted from 1; 0 where the file has no lines.
};

/// A fault that the user can act on. Its text is complete, and is printed as it is.
class Error : public std::runtime_error
{
public:
  Error(int exit_status, const std::string &text) : std::runtime_error(text), status(exit_status) {}
  int exit_status() const { return status; }

private:
  int status;
};

/// Bad input: "FILE:LINE: cause", and the remedy on a line of its own. Exit status 2.
class InputError : public Error
{
public:
  InputError(const Origin &origin, const std::string &cause, const std::string &remedy);
};

/// The solver gave up. Exit status 3.
class SolverError : public Error
{
public:
  SolverError(const std::string &cause, const std::string &remedy);
};

/// Results could not be written. Exit status 4.
class OutputError : public Error
{
public:
  /// The program ends with this exit status.
  static constexpr int status = 4;

  OutputError(const std::string &file, const std::string &cause, const std::string &remedy);
};

/// Returns "FILE:LINE: " for a message, or as much of it as is known.
std::string prefix(const Origin &origin);
} // namespace dwe
