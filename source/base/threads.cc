#include <dwe/base/threads.h>

#include <deal.II/base/multithread_info.h>

#include <tbb/blocked_range.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <optional>

namespace dwe
{
namespace
{
unsigned int threads = 1;
}

void set_thread_count(unsigned int count)
{
  // TBB counts the cores that this process may use, which a batch system may have limited.
  static const unsigned int cores = tbb::this_task_arena::max_concurrency();
  dealii::MultithreadInfo::set_thread_limit(count == 0 ? cores : std::min(count, cores));
  threads = dealii::MultithreadInfo::n_threads();

  // deal.II 9.4 does not pass its limit on to oneTBB.
  static std::optional<tbb::global_control> limit;
  limit.emplace(tbb::global_control::max_allowed_parallelism, threads);
}

unsigned int thread_count()
{
  return threads;
}

void internal::run_in_parallel(std::size_t n, std::size_t grain,
                               const std::function<void(std::size_t, std::size_t)> &body)
{
  // A static partition gives each thread the same part of the arrays, and so of its cache, each
  // time.
  tbb::parallel_for(
      tbb::blocked_range<std::size_t>(0, n, grain),
      [&](const auto &range) { body(range.begin(), range.end()); }, tbb::static_partitioner());
}
} // namespace dwe
