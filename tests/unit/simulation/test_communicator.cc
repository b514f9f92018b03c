// This test holds on any number of ranks. CTest runs it on one and on three.
#include <dwe/base/mpi.h>
#include <dwe/simulation/simulation.h>

#include <gtest/gtest.h>
#include <scratch.h>

namespace dwe::testing
{
namespace
{
struct LastVolume : Observer
{
  void accept(const Snapshot &now) override { volume = now.volume; }
  double volume = -1;
};
} // namespace

TEST(RunCase, KeepsToTheRanksThatItIsGiven)
{
  mpi::start();
  const int group = mpi::this_rank(MPI_COMM_WORLD) % 2;
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, group, 0, &comm);

  // The groups take different numbers of steps, so a message to all ranks would hang.
  const int end = 100 * (1 + group);
  const Scratch scratch;
  const auto observer = std::make_shared<LastVolume>();
  RunOptions options;
  options.case_file = scratch.write(
      "case.prm",
      "subsection Mesh\n set Rectangle = 0, 0, 80, 40\n set Subdivisions = 8, 4\nend\n"
      "subsection Terrain\n set Elevation = 0.01 * x\nend\n"
      "subsection Friction\n set Coefficient = 0.03\nend\n"
      "subsection Source spring\n set Location = POINT(43 22)\n set Discharge = 2\nend\n");
  options.overrides = {"Time/End=" + std::to_string(end), "Output/Formats=none"};
  options.output = options.case_file.parent_path() / "results";
  options.quiet = true;
  options.threads = 1;
  options.observers = {observer};
  options.communicator = MPI_Comm_c2f(comm);

  EXPECT_EQ(run_case(options), 0);
  EXPECT_NEAR(observer->volume, mpi::is_first_rank(comm) ? 2 * end : -1, 1e-9);
  MPI_Comm_free(&comm);
}
} // namespace dwe::testing
