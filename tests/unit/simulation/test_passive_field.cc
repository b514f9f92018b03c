// This test holds on any number of ranks. CTest runs it on one and on three.
#include "small_case.h"

#include <dwe/simulation/flood_problem.h>

namespace dwe::testing
{
namespace
{
class PassiveField : public SmallCase
{
protected:
  /// Opens the case on the first @p n_ranks ranks, and returns whether this is one of them.
  bool open(unsigned int n_ranks, bool resume)
  {
    run.reset();
    const bool takes_part = mpi::this_rank(MPI_COMM_WORLD) < n_ranks;
    MPI_Comm_split(MPI_COMM_WORLD, takes_part ? 0 : MPI_UNDEFINED, 0, &comm);
    if (!takes_part)
      return false;
    parsed.settings.output.directory =
        dealii::Utilities::MPI::broadcast(comm, (scratch.path / "out").string());
    options.resume = resume;
    options.quiet = options.silent = true;
    options.keeps_whole_flood = false;
    if (resume)
      checkpoint = read_checkpoint(parsed.settings.output.directory, comm);
    run.emplace(parsed, notes, options, series, checkpoint, watch, comm);
    run->open_results();
    return true;
  }

  /// Advances the run, and notes whether the mesh has grown, has shrunk, and has changed its
  /// owners.
  void advance_to(double time)
  {
    const auto measure = [&]
    {
      const Mesh &mesh = *run->state().mesh();
      return std::pair(n_whole_cells(mesh), area_of(mesh, {0, n_owned_cells(mesh)}));
    };
    auto last = measure();
    run->advance_to(time,
                    [&]
                    {
                      const auto next = measure();
                      has_refined = has_refined || next.first > last.first;
                      has_coarsened = has_coarsened || next.first < last.first;
                      has_moved =
                          mpi::any(has_moved || std::abs(next.second - last.second) > 1, comm);
                      last = next;
                      return false;
                    });
  }

  Case parsed = read();
  RunOptions options;
  Series series;
  Archive checkpoint;
  Stopwatch watch;
  MPI_Comm comm = MPI_COMM_NULL;
  std::optional<FloodProblem<2>> run;
  bool has_refined = false, has_coarsened = false, has_moved = false;
};
INSTANTIATE_TEST_SUITE_P(, PassiveField, all_mesh_kinds());
} // namespace

TEST_P(PassiveField, KeepsItsIntegralThroughAdaptationRepartitioningAndResuming)
{
  const StateField soot{"test/soot", StateField::Place::cells(), TransferRule::density()};
  const auto integral = [&]
  {
    const Mesh &mesh = *run->state().mesh();
    const GhostedVector &density = run->state().field(soot);
    double sum = 0;
    for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
      sum += mesh.area(c) * density[c];
    return mpi::sum(sum, comm);
  };

  ASSERT_TRUE(open(3, false));
  GhostedVector &density = run->state().field(soot);
  for (unsigned int c = 0; c < density.size(); ++c)
    density[c] = 2 + std::sin(run->state().mesh()->centre(c).x);
  const double first = integral();
  advance_to(80);
  EXPECT_TRUE(has_refined && has_coarsened);
  EXPECT_EQ(has_moved, mpi::n_ranks(comm) > 1);
  EXPECT_NEAR(integral(), first, 1e-12 * first);
  run->finish(false, {});

  if (!open(2, true))
    return;
  EXPECT_NEAR(integral(), first, 1e-12 * first);
  advance_to(120);
  EXPECT_NEAR(integral(), first, 1e-12 * first);
}
} // namespace dwe::testing
