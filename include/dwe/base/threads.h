#pragma once

#include <cstddef>
#include <functional>
#include <mutex>

// Compiles a hot loop, with all that it calls, for AVX2 too; the processor chooses at start-up.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12 && defined(NDEBUG)
#define DWE_KERNEL __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define DWE_KERNEL
#endif

namespace dwe
{
/// Limits the threads of parallel_for(); 0 is all cores. deal.II's own loops get one.
void set_thread_count(unsigned int count);
unsigned int thread_count();

/// Gmsh, netCDF, UDUNITS-2, the time zone, and an MPI without threads each serve one thread at a
/// time. Simulations that run side by side hold this while they use those.
std::unique_lock<std::recursive_mutex> lock_libraries();

namespace internal
{
void run_in_parallel(std::size_t n, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)> &body);
}

/// Calls body(begin, end) on parts of 0 .. n that are at least about @p grain long. Where the cuts
/// fall must not matter to the result.
template <typename Body>
void parallel_for(std::size_t n, std::size_t grain, const Body &body)
{
  if (n < 2 * grain || thread_count() == 1)
    body(std::size_t{0}, n);
  else
    internal::run_in_parallel(n, grain, std::cref(body));
}

/// Calls body(item) for each of the items, in parallel as parallel_for() does.
template <typename Items, typename Body>
void parallel_for_each(const Items &items, std::size_t grain, const Body &body)
{
  parallel_for(items.size(), grain,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t k = first; k < last; ++k)
                   body(items[k]);
               });
}
} // namespace dwe
