#include <dwe/mesh/readers/rehearsal.h>

#include <cerrno>
#include <fcntl.h>
#include <fstream>
#include <stdexcept>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace dwe
{
namespace
{
void limit(decltype(RLIMIT_AS) resource, rlim_t most)
{
  const rlimit both{most, most};
  setrlimit(resource, &both);
}

int rehearse(const std::function<void()> &read, std::size_t bytes)
{
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  limit(RLIMIT_CORE, 0);
  limit(RLIMIT_CPU, 10 + bytes / 1000000);
  if (rlim_t pages = 0; std::ifstream("/proc/self/statm") >> pages)
    limit(RLIMIT_AS, pages * sysconf(_SC_PAGESIZE) + (rlim_t{1} << 29U) + 100 * bytes);
  try
  {
    read();
    return 0;
  }
  catch (const std::bad_alloc &)
  {
    return 1;
  }
  catch (const std::length_error &)
  {
    return 1;
  }
  catch (...)
  {
    return 0;
  }
}
} // namespace

bool survives_rehearsal(const std::function<void()> &read, std::size_t bytes)
{
  const pid_t child = fork();
  if (child == 0)
    _exit(rehearse(read, bytes));
  int status = 0;
  while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
    status = 0;
  return status == 0;
}
} // namespace dwe
