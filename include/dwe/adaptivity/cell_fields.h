#pragma once

#include <dwe/state/state_field.h>

/// The fields of the State that adaptivity keeps, with one number for each cell. A rank may refine
/// other cells than it solves on, and these fields pass between the two.
namespace dwe::cell_fields
{
/// How often the cell's size has been halved.
inline const StateField level{"adaptivity/level", StateField::Place::cells(),
                              TransferRule::reset()};

/// What find_residuals() gave for the last adaptation or frame.
inline const StateField residual{"adaptivity/residual", StateField::Place::cells(),
                                 TransferRule::reset()};

/// The integral of the squared residual over time, for the next cycle toward an Accuracy.
inline const StateField summed_residual{"adaptivity/summed residual", StateField::Place::cells(),
                                        TransferRule::density()};

/// The last criteria of an ErrorIndicator, and the level that its flags ask for.
inline const StateField criterion{"adaptivity/criterion", StateField::Place::cells(),
                                  TransferRule::density()};
inline const StateField flagged_level{"adaptivity/flagged level", StateField::Place::cells(),
                                      TransferRule::reset()};

/// This is 1 where water at rest has kept a cell from taking the terrain's bed.
inline const StateField displaced{"adaptivity/displaced", StateField::Place::cells(),
                                  TransferRule::reset()};
} // namespace dwe::cell_fields
