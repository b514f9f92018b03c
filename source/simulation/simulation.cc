#include <dwe/base/interrupt.h>
#include <dwe/base/threads.h>
#include <dwe/simulation/flood_problem.h>
#include <dwe/simulation/parameters.h>
#include <dwe/simulation/restart.h>

namespace dwe
{
int run_case(const RunOptions &given)
{
  const Stopwatch since_launch;
  RunOptions options = given;
  const MPI_Comm comm = options.communicator ? MPI_Comm_f2c(*options.communicator) : MPI_COMM_SELF;
  set_thread_count(options.threads == 0 && mpi::n_ranks(comm) > 1 ? 1 : options.threads);
  if (!options.output.empty())
    options.overrides.push_back("Output/Directory=\"" +
                                std::filesystem::absolute(options.output).string() + '"');

  Notes notes;
  Case parsed;
  mpi::with_shared_errors(comm,
                          [&] {
                            parsed = read_case(options.case_file, options.overrides,
                                               input::declare_parameters, notes);
                          });
  mpi::on_first_rank(comm, [&] { require_inputs_elsewhere(parsed.settings); });
  const unsigned int n_levels = parsed.settings.verification.levels;

  Archive checkpoint;
  std::vector<StudyLevel> study;
  if (options.resume)
    mpi::on_first_rank(comm,
                       [&]
                       {
                         checkpoint = read_checkpoint(parsed.settings.output.directory);
                         study = restart::load_study(checkpoint);
                       });
  mpi::broadcast(study, comm);

  do
  {
    FloodProblem<2> flood_problem(parsed, notes, options, study, checkpoint, comm);
    if (options.check)
      return 0;
    const Interrupt interrupt;
    if (const int signal = flood_problem.run(since_launch); signal != 0)
      return 128 + signal;
    study = flood_problem.study;
    mpi::broadcast(study, comm);
    options.resume = false;
  } while (n_levels > 1 && study.size() < n_levels);

  if (n_levels > 1)
    Console(options.quiet, mpi::is_first_rank(comm)).convergence(study);
  return 0;
}
} // namespace dwe
