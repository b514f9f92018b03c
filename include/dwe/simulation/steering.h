#pragma once

#include <dwe/base/archive.h>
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

  /// Does the same for a @p field of the settings that has been added since.
  void take_over(FieldPtr &field) { setpoint_of(field); }

  struct Change
  {
    bool is_abrupt = false; ///< Whether the flow will be quite another.
    bool is_record = false; ///< Whether the run's scales may no longer fit.
    bool starts_rain = false;
  };

  /// Throws InputError, and changes nothing, for a wrong name or value. @p depth is the case's
  /// scale.
  Change set(Control::Kind kind, const std::string &name, double value, double time, double depth);

  /// The greatest value that has been set for each control, by its name in a checkpoint.
  using Peaks = std::map<std::string, double>;
  Peaks peaks() const;

  /// Returns the settings with these values in place of the controls' own.
  Settings with(const Peaks &peaks) const;

  /// The peaks for which the run's scales were last found. There are none while it has its case's.
  Peaks scaled_peaks;

  /// These keep all that has been set. resume() adds a line about each value to the @p notes.
  void save(Archive &checkpoint) const;
  void resume(const Archive &checkpoint, Notes &notes);
  static bool is_saved_in(const Archive &checkpoint);

private:
  class Setpoint;

  /// Returns the setpoint that stands in the place of a control's @p field, or puts one there.
  Setpoint &setpoint_of(FieldPtr &field);

  Settings &settings;
  std::map<const Field *, std::shared_ptr<Setpoint>> setpoints;
};
} // namespace dwe
