#pragma once

#include <dwe/output/results.h>
#include <dwe/schemes/state.h>
#include <dwe/simulation/domain.h>
#include <dwe/solvers/step_control.h>

namespace dwe
{
/// The solver's entries in a checkpoint; doc/checkpoints.md lists them.
namespace restart
{
/// What a checkpoint must share with the case that resumes it. Collective for squares.
void save_identity(const Settings &settings, const Mesh &initial_mesh, Archive &archive);
void check_identity(const Settings &settings, const Archive &identity, const Archive &archive);

/// The owned nodes' state, and the owned cells' flows.
void save(const State &state, const NodeLayout &layout, const Flood &flood, Archive &archive);

/// A rank's index of the node or the cell with a key, or no_index.
using Finder = std::function<unsigned int(double key)>;

/// These are collective. The second returns false for a checkpoint without flows.
WholeState load_state(const Archive &archive, std::size_t n_nodes, unsigned int block,
                      const Finder &find);
bool load_flows(const Archive &archive, const Finder &find, std::vector<CellMemory> &memory);

/// A snapshot's totals and discharges, but not its water.
void save(const Snapshot &now, const StepControl::Memory &memory, Archive &archive);
void load(const Archive &archive, Snapshot &now, StepControl::Memory &memory);

void save(const Scales &scales, Archive &archive);
/// What the checkpoint does not hold is taken from @p scales.
Scales load_scales(const Archive &archive, Scales scales);

/// The levels of a convergence study that are done.
void save(const std::vector<StudyLevel> &levels, Archive &archive);
std::vector<StudyLevel> load_study(const Archive &archive);
} // namespace restart
} // namespace dwe
