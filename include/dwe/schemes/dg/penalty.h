#pragma once

#include <dwe/schemes/scheme.h>

/// The interior penalty sigma / h of the DG schemes. It must outweigh the terms with {grad u} on
/// the edges, and those grow as the cells, or their wet parts, get thinner.
namespace dwe::dg
{
/// Each face's sigma / h.
std::vector<double> penalties_of(const Problem &problem, const OfflineData<2> &offline_data);

/// The error that says where the penalty is too small for the symmetric form of `published`, and
/// what would do. There is none for a stable case, or for another form. Collective.
std::optional<InputError> find_unstable_penalty(const Scheme &scheme);
} // namespace dwe::dg
