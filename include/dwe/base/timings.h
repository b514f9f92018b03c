#pragma once

#include <memory>

namespace dealii
{
class TimerOutput;
}

namespace dwe
{
/// Where a run's time goes, in deal.II's TimerOutput. It keeps that class's heavy header out of the
/// solvers, and costs nothing unless it is on.
class Timings
{
public:
  explicit Timings(bool is_on);
  ~Timings();

  /// Prints the table to standard output, if the timings are on.
  void print() const;

  /// Counts the time of its life for a section.
  class Scope
  {
  public:
    /// This scope belongs to some @p timings, as do those that its thread opens within it.
    Scope(Timings &timings, const char *section);

    /// This scope belongs to the timings of the scope around it, if there is one.
    explicit Scope(const char *section);

    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;
    ~Scope();

  private:
    Scope(dealii::TimerOutput *timer, const char *section);

    dealii::TimerOutput *const outer;
  };

private:
  std::unique_ptr<dealii::TimerOutput> timer;
};
} // namespace dwe
