#pragma once

#include <dwe/base/plugin.h>

#include <optional>

namespace dwe
{
/// A function's value and derivative at one point.
struct ValueAndSlope
{
  double value;
  double slope;
};

/// Another name of ValueAndSlope, for plug-ins that were written for version 0.1.
using Sloped = ValueAndSlope;

/// The discharge per unit width, q = -K c(H) |grad u|^(gamma - 1) grad u, for depth H and level u.
class FrictionLaw
{
public:
  virtual ~FrictionLaw() = default;

  /// K from the user's `Coefficient`.
  virtual double conductivity(double coefficient) const { return coefficient; }

  /// c(H) for H > 0. It must rise from c(0) = 0. Called from several threads at once.
  virtual ValueAndSlope conveyance(double depth) const = 0;

  /// Returns the exponent of the surface slope, which must lie in (0, 1].
  virtual double gamma() const = 0;

  /// The exponent if c(H) = H^alpha, which lets the schemes choose a faster kernel.
  virtual std::optional<double> alpha() const { return std::nullopt; }
};

/// The choices of `Friction/Law`. Add to it before a case is read.
Registry<FrictionLaw> &friction_laws();
} // namespace dwe
