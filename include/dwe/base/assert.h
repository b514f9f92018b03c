#pragma once

// Invariants are stated with deal.II's Assert macros, which only a debug build evaluates.
#include <deal.II/base/exceptions.h>

namespace dwe
{
using dealii::ExcInternalError;
using dealii::ExcMessage;
} // namespace dwe
