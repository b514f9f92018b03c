#pragma once

#include <dwe/output/observer.h>
#include <dwe/parameters/settings.h>

namespace dwe::output
{
/// Follows how much of the flow has a slope so near to a given `Gradient epsilon` that the friction
/// law is off. Such water loses too much head, and no finer mesh would show it.
///
/// It does nothing if epsilon is too small to cost a head that matters, as it always is with
/// `auto`.
class GentleFlow : public Observer
{
public:
  explicit GentleFlow(const Settings &settings);

  void accept(const Snapshot &now) override;
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

  /// Returns a warning if much of the flow was gentle, and else an empty text.
  std::string warning() const;

private:
  const double epsilon;
  const bool published;
  const Origin origin;

  /// The integrals of |q| over the area and the time so far, on all ranks: of all the flow, and of
  /// its gentle part.
  double moved = 0, moved_gently = 0;
};
} // namespace dwe::output
