#pragma once

#include <dwe/parameters/settings.h>
#include <dwe/simulation/simulation.h>

namespace dwe
{
/// "there is no WHAT 'NAME'", with the names that there are.
InputError unknown_name(const std::string &what, const std::string &name,
                        const std::vector<std::string> &known);

/// Lets a caller replace the values of a case's Controls while it runs.
class Steering
{
public:
  static std::string name_of(Control::Kind kind);
  static std::vector<Control> controls(const Settings &settings, double time);

  /// Puts fields that can be set in the place of the controls' own. Call it before any part of the
  /// run has taken those.
  explicit Steering(Settings &settings);

  struct Change
  {
    bool is_abrupt = false; ///< Whether the flow will be quite another.
    bool is_record = false; ///< Whether the run's scales may no longer fit.
    bool starts_rain = false;
  };

  /// Throws InputError, and changes nothing, for a wrong name or value. @p depth is the case's
  /// scale.
  Change set(Control::Kind kind, const std::string &name, double value, double time, double depth);

  /// The settings with the greatest values so far in place of those that have been set.
  Settings at_peaks() const;

private:
  class Setpoint;

  Settings &settings;
  std::map<const Field *, std::shared_ptr<Setpoint>> setpoints;
};
} // namespace dwe
