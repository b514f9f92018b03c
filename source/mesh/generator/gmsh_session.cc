#include <dwe/base/interrupt.h>
#include <dwe/mesh/generator/gmsh_session.h>

#include <gmsh.h>

#include <clocale>
#include <malloc.h>
#include <vector>

namespace dwe
{
namespace
{
class Session
{
public:
  Session()
  {
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("General.Verbosity", 1);
    gmsh::option::setNumber("General.NumThreads", 1);
    // An exception from one of Gmsh's OpenMP loops would end the program.
    gmsh::option::setNumber("General.AbortOnError", 1);
    gmsh::logger::start();
  }
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;

  ~Session()
  {
    gmsh::logger::stop();
    gmsh::clear();
    gmsh::finalize();
    std::setlocale(LC_ALL, locale.c_str());
    malloc_trim(0); // Gives back the heap that Gmsh's many small objects took.
  }

  static std::string first_error()
  {
    std::vector<std::string> log;
    gmsh::logger::get(log);
    const std::string mark = "Error: ";
    for (const std::string &line : log)
      if (line.rfind(mark, 0) == 0)
        return line.substr(mark.size());
    return "";
  }

private:
  /// The locale to restore, since Gmsh changes it.
  std::string locale = std::setlocale(LC_ALL, nullptr);
};
} // namespace

void with_gmsh(const std::function<void()> &work, const Origin &origin, const std::string &failure,
               const std::string &remedy)
{
  const KeptHandlers handlers;
  const Session session;
  std::string reason;
  try
  {
    work();
  }
  catch (const Error &)
  {
    if (Session::first_error().empty())
      throw;
  }
  catch (const std::exception &exception)
  {
    reason = exception.what();
  }
  catch (...)
  {
    reason = "it gave no reason";
  }
  if (const std::string logged = Session::first_error(); !logged.empty())
    reason = logged;
  // This message of Gmsh names a working copy, and no cause.
  if (reason.rfind("Error loading", 0) == 0)
    reason = "a section has fewer or other values than it announces";
  if (!reason.empty())
    throw InputError(origin, failure + ": " + reason, remedy);
}
} // namespace dwe
