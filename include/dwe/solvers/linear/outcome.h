#pragma once

namespace dwe
{
/// How a linear solve has ended.
struct LinearOutcome
{
  unsigned int iterations = 0;
  bool converged = true; ///< Whether the residual has fallen as far as was asked.
};
} // namespace dwe
