#pragma once

namespace dwe
{
/// How a linear solve has ended.
struct LinearOutcome
{
  unsigned int iterations = 0;
  bool converged = true; ///< False if the residual has not fallen as far as was asked.
};
} // namespace dwe
