#pragma once

#include <dwe/base/notes.h>
#include <dwe/data/quantity.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

// Values that are lawful numbers, but belong to another quantity or another datum.
namespace dwe
{
/// Throws InputError for coefficients that cannot be the friction law's, and warns of unusual ones.
void check_roughness(const Settings &settings, const Mesh &mesh, Notes &notes);

/// Gives the account of a boundary's @p levels beside its bed, and warns if the two never meet.
void compare_level_with_bed(const Settings &settings, const Mesh &mesh, unsigned int boundary,
                            const input::Range &levels, Notes &notes);

/// Throws InputError for a rating curve that lies below the bed, and warns of one that begins
/// there.
void compare_rating_with_bed(const Settings &settings, const Mesh &mesh, unsigned int boundary,
                             Notes &notes);
} // namespace dwe
