#include <dwe/base/format.h>
#include <dwe/base/mpi.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/squares.h>
#include <dwe/simulation/restart.h>

namespace dwe::restart
{
namespace
{
/// A run without structures does not write it.
const std::string structures_entry = "solver/structure names";

/// A run on triangles does not write it.
const std::string cells_entry = "mesh/kind";

/// Each finished level's L1 and maximum error. A checkpoint without it has them as NaN.
const std::string study_norms_entry = "solver/study norms";

/// As fingerprint(), in sums that do not depend on the ranks.
std::vector<double> fingerprint_of_squares(const Mesh &mesh)
{
  const SquareGrid &grid = mesh.squares->grid;
  std::array<long double, 3> own{};
  for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
  {
    const double weight = 1 + std::fmod(whole_index_of(mesh, c) * 0.6180339887498949, 1);
    const Point point = mesh.centre(c) - grid.origin;
    own = {own[0] + weight * point.x, own[1] + weight * point.y,
           own[2] + weight * std::abs(total(mesh.cells[c].bed))};
  }
  std::vector<double> sums(own.begin(), own.end());
  mpi::sum_in_place(sums, comm_of(mesh));
  sums.insert(sums.end(), {grid.origin.x, grid.origin.y});
  return sums;
}

/// Sums over the mesh with irregular weights. Any real change of the mesh shows in them, and the
/// rounding of another compiler or processor does not.
std::vector<double> fingerprint(const Mesh &mesh)
{
  std::vector<double> sums(3);
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    for (unsigned int i = 0; i < 3; ++i)
    {
      const double weight = 1 + std::fmod((3.0 * c + i) * 0.6180339887498949, 1);
      const Point point = mesh.corner(c, i) - mesh.vertices[0];
      sums[0] += weight * std::abs(point.x);
      sums[1] += weight * std::abs(point.y);
      sums[2] += weight * std::abs(mesh.cells[c].bed[i] - mesh.cells[0].bed[0]);
    }
  sums.insert(sums.end(), {mesh.vertices[0].x, mesh.vertices[0].y, mesh.cells[0].bed[0]});
  return sums;
}

std::string term_names(const std::vector<BalanceTerm> &balance)
{
  std::string names;
  for (const BalanceTerm &term : balance)
    names += (names.empty() ? "" : ", ") + term.name;
  return names;
}

[[noreturn]] void refuse(const Archive &archive, const std::string &cause)
{
  throw InputError(
      {archive.file, 0}, cause,
      "Resume with the settings in parameters.prm beside it, or start again without --resume.");
}

void require_same(const Archive &archive, const std::string &what, const std::string &there,
                  const std::string &here)
{
  if (there != here)
    refuse(archive,
           "the checkpoint's " + what + " is '" + there + "', but this case's is '" + here + "'");
}

/// A count, which a damaged or foreign file must not turn into undefined behaviour.
unsigned long count(const Archive &archive, double value)
{
  if (!(value >= 0 && value < 1e18))
    refuse(archive, "the checkpoint holds the count " + show(value));
  return static_cast<unsigned long>(value);
}

/// Adds a row with these numbers, unless all are zero. Most cells are dry, and a signal leaves
/// little time to write.
void add_row(double key, const double *numbers, unsigned int count, std::vector<double> &rows)
{
  if (std::all_of(numbers, numbers + count, [](double x) { return x == 0; }))
    return;
  rows.push_back(key);
  rows.insert(rows.end(), numbers, numbers + count);
}

constexpr std::array<unsigned long Effort::*, 6> efforts{&Effort::steps,
                                                         &Effort::rejected_steps,
                                                         &Effort::stages,
                                                         &Effort::newton_iterations,
                                                         &Effort::local_iterations,
                                                         &Effort::linear_iterations};
} // namespace

void save_identity(const Settings &settings, const Mesh &initial_mesh, Archive &archive)
{
  archive.texts["solver/scheme"] = name(settings.discretization.scheme);
  archive.texts["solver/start"] = show_exactly(settings.time.start);
  archive.texts["mesh/cells"] = std::to_string(n_whole_cells(initial_mesh));
  if (initial_mesh.squares)
    archive.texts[cells_entry] = "squares";
  archive.texts["mesh/levels"] = std::to_string(settings.adaptivity.levels);
  archive.arrays["mesh/fingerprint"] =
      initial_mesh.squares ? fingerprint_of_squares(initial_mesh) : fingerprint(initial_mesh);
  for (const Settings::Structure &structure : settings.structures)
    archive.texts[structures_entry] += structure.name + " (" + structure.type + ")\n";
}

void check_identity(const Settings &settings, const Archive &here, const Archive &archive)
{
  const auto text_or =
      [](const Archive &from, const std::string &name, const std::string &otherwise)
  { return from.texts.count(name) > 0 ? from.text(name) : otherwise; };
  if (text_or(archive, structures_entry, "") != text_or(here, structures_entry, ""))
    refuse(archive, "the checkpoint's list of structures is not this case's");
  require_same(archive, "kind of cells", text_or(archive, cells_entry, "triangles"),
               text_or(here, cells_entry, "triangles"));
  const std::array<std::array<std::string, 2>, 4> keys{
      {{"solver/scheme", "scheme"},
       {"solver/start", "start time"},
       {"mesh/cells", "mesh's number of cells"},
       {"mesh/levels", "number of adaptive mesh levels"}}};
  for (const auto &[key, what] : keys)
    require_same(archive, what, archive.text(key), here.text(key));

  const std::vector<double> &ours = here.array("mesh/fingerprint");
  const std::vector<double> &theirs = archive.array("mesh/fingerprint", ours.size());
  for (std::size_t k = 0; k < ours.size(); ++k)
    if (!(std::abs(ours[k] - theirs[k]) <= 1e-11 * (1 + std::abs(ours[k]))))
      refuse(archive, std::string("the checkpoint's mesh has ") +
                          (k % 3 == 2 ? "another terrain" : "other vertices") +
                          " than this case's");

  const double time = archive.array("solver/clock", 5)[0];
  if (!(time >= settings.time.start && time <= settings.time.end))
    throw InputError(settings.origin("Time/End"),
                     "the checkpoint is at t = " + show(time) + " s, past this case's End",
                     "Set a later End, or start again without --resume.");
}

void save(const State &state, const NodeLayout &layout, const Flood &flood, Archive &archive)
{
  const Mesh &mesh = *flood.mesh;
  for (const auto &[name, vector] : State::vectors)
  {
    std::vector<double> &rows = archive.rows(std::string("solver/") + name, 1 + layout.block);
    for (unsigned int node = 0; node < layout.n_owned; ++node)
      add_row(mesh.squares ? key_of(mesh, node) : layout.whole_index[node],
              layout.at(state.*vector, node), layout.block, rows);
  }

  archive.arrays["solver/has flow"] = {1};
  std::vector<double> &flows = archive.rows("solver/flow", 3),
                      &drives = archive.rows("solver/drive", 3);
  const auto add_point = [&](unsigned int c, const Point &point, std::vector<double> &rows) {
    add_row(key_of(mesh, c), std::array{point.x, point.y}.data(), 2, rows);
  };
  for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
  {
    add_point(c, flood.flow[c], flows);
    if (!flood.fine.empty())
      add_point(c, flood.fine[c].drive, drives);
  }
}

WholeState load_state(const Archive &archive, std::size_t n_nodes, unsigned int block,
                      const Finder &find)
{
  WholeState state = state_at_rest(std::vector<double>(block * n_nodes));
  for (const auto &entry : WholeState::vectors)
    archive.for_each_row(std::string("solver/") + entry.first, 1 + block,
                         [&](const double *row)
                         {
                           if (const unsigned int node = find(row[0]); node != no_index)
                             std::copy_n(row + 1, block, &(state.*entry.second)[block * node]);
                         });
  return state;
}

bool load_flows(const Archive &archive, const Finder &find, std::vector<CellMemory> &memory)
{
  for (const auto &entry :
       {std::pair("solver/flow", &CellMemory::flow), {"solver/drive", &CellMemory::drive}})
    archive.for_each_row(entry.first, 3,
                         [&](const double *row)
                         {
                           if (const unsigned int cell = find(row[0]); cell != no_index)
                             memory[cell].*entry.second = {row[1], row[2]};
                         });
  return archive.arrays.count("solver/has flow") > 0;
}

void save(const Snapshot &now, const StepControl::Memory &memory, Archive &archive)
{
  archive.arrays["solver/clock"] = {memory.time, memory.step, memory.successes, now.step,
                                    now.effort.stepping_seconds};
  archive.arrays["solver/reachable level"] = {memory.reachable_level};
  for (const auto effort : efforts)
    archive.arrays["solver/effort"].push_back(now.effort.*effort);
  archive.texts["solver/terms"] = term_names(now.balance);
  std::vector<double> &balance = archive.arrays["solver/balance"];
  for (const BalanceTerm &term : now.balance)
    balance.insert(balance.end(), {term.gained, term.lost, term.discharge});
  archive.arrays["solver/sections"] = now.section_discharges;
  for (const StructureState &state : now.structures)
    for (const double value : {state.discharge, state.volume, double(state.switches.count),
                               state.switches.last, state.worst_miss})
      archive.arrays["solver/structures"].push_back(value);
}

void load(const Archive &archive, Snapshot &now, StepControl::Memory &memory)
{
  const std::vector<double> &clock = archive.array("solver/clock", 5);
  memory = {clock[0], clock[1], clock[2]};
  if (archive.arrays.count("solver/reachable level") > 0)
    memory.reachable_level = archive.array("solver/reachable level", 1)[0];
  now.step = clock[3];
  now.effort.stepping_seconds = clock[4];
  for (std::size_t k = 0; k < efforts.size(); ++k)
    now.effort.*efforts[k] = count(archive, archive.array("solver/effort", efforts.size())[k]);

  require_same(archive, "list of boundaries, sources, rain and infiltration",
               archive.text("solver/terms"), term_names(now.balance));
  const double *value = archive.array("solver/balance", 3 * now.balance.size()).data();
  for (BalanceTerm &term : now.balance)
    for (double *const total : {&term.gained, &term.lost, &term.discharge})
      *total = *value++;

  if (!now.structures.empty())
    value = archive.array("solver/structures", 5 * now.structures.size()).data();
  for (StructureState &state : now.structures)
  {
    state = {value[0], value[1], {}, {count(archive, value[2]), value[3]}, value[4]};
    value += 5;
  }
  // Where these are absent, they are found from the state.
  if (archive.arrays.count("solver/sections") > 0)
    now.section_discharges = archive.array("solver/sections");
}

void save(const Scales &scales, Archive &archive)
{
  archive.arrays["solver/scales"] = {scales.depth, scales.deepest, scales.length,
                                     scales.resolution};
}

Scales load_scales(const Archive &archive, Scales scales)
{
  const std::vector<double> &values = archive.array("solver/scales", 4);
  return {values[0], values[1], values[2], values[3], scales.crossing_time, scales.extent};
}

// A step or a rate that a level lacks is stored as NaN.
void save(const std::vector<StudyLevel> &levels, Archive &archive)
{
  std::vector<double> &values = archive.arrays["solver/study"];
  std::vector<double> &norms = archive.arrays[study_norms_entry];
  for (const StudyLevel &level : levels)
  {
    values.insert(values.end(), {static_cast<double>(level.cells), level.step.value_or(NAN),
                                 level.errors.l2, level.rate.value_or(NAN),
                                 static_cast<double>(level.newton_iterations), level.wall_seconds});
    norms.insert(norms.end(), {level.errors.l1, level.errors.max});
  }
}

std::vector<StudyLevel> load_study(const Archive &archive)
{
  const auto optional = [](double x) { return std::isnan(x) ? std::nullopt : std::optional(x); };
  const std::vector<double> &values = archive.array("solver/study");
  const std::size_t n_levels = values.size() / 6;
  const std::vector<double> norms = archive.arrays.count(study_norms_entry) > 0
                                        ? archive.array(study_norms_entry, 2 * n_levels)
                                        : std::vector<double>(2 * n_levels, NAN);
  std::vector<StudyLevel> levels;
  for (std::size_t k = 0; k < n_levels; ++k)
  {
    const double *const row = &values[6 * k];
    levels.push_back({count(archive, row[0]),
                      optional(row[1]),
                      {norms[2 * k], row[2], norms[2 * k + 1]},
                      optional(row[3]),
                      count(archive, row[4]),
                      row[5]});
  }
  return levels;
}
} // namespace dwe::restart
