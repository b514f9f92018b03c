#include <dwe/base/timings.h>

#include <deal.II/base/timer.h>

#include <iostream>
#include <utility>

namespace dwe
{
namespace
{
using dealii::TimerOutput;

/// The timer of this thread's innermost scope.
thread_local TimerOutput *current = nullptr;
} // namespace

Timings::Timings(bool is_on)
    : timer(is_on ? std::make_unique<TimerOutput>(std::cout, TimerOutput::never,
                                                  TimerOutput::wall_times)
                  : nullptr)
{
}

Timings::~Timings() = default;

void Timings::print() const
{
  if (timer)
    timer->print_summary();
}

Timings::Scope::Scope(Timings &timings, const char *section) : Scope(timings.timer.get(), section)
{
}

Timings::Scope::Scope(const char *section) : Scope(current, section) {}

Timings::Scope::Scope(TimerOutput *timer, const char *section)
    : outer(std::exchange(current, timer))
{
  if (timer != nullptr)
    timer->enter_subsection(section);
}

Timings::Scope::~Scope()
{
  if (TimerOutput *const timer = std::exchange(current, outer))
    timer->leave_subsection();
}
} // namespace dwe
