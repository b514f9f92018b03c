#include <dwe/base/threads.h>
#include <dwe/simulation/interrupt.h>
#include <dwe/simulation/parameters.h>
#include <dwe/simulation/restart.h>
#include <dwe/simulation/run.h>

namespace dwe
{
int run_case(const RunOptions &given)
{
  const Stopwatch since_launch;
  RunOptions options = given;
  set_thread_count(options.threads == 0 && ranks::count() > 1 ? 1 : options.threads);
  if (!options.output.empty())
    options.overrides.push_back("Output/Directory=\"" +
                                std::filesystem::absolute(options.output).string() + '"');

  Notes notes;
  Case parsed;
  ranks::together(
      [&] {
        parsed = read_case(options.case_file, options.overrides, input::declare_parameters, notes);
      });
  const unsigned int n_levels = parsed.settings.verification.levels;

  Archive checkpoint;
  std::vector<StudyLevel> study;
  if (options.resume)
    ranks::on_first(
        [&]
        {
          checkpoint = read_checkpoint(parsed.settings.output.directory);
          study = restart::load_study(checkpoint);
        });
  ranks::broadcast(study);

  do
  {
    Run run(parsed, notes, options, study, checkpoint);
    if (options.check)
      return 0;
    const Interrupt interrupt;
    if (const int signal = run.execute(since_launch); signal != 0)
      return 128 + signal;
    study = run.study;
    ranks::broadcast(study);
    options.resume = false;
  } while (n_levels > 1 && study.size() < n_levels);

  if (n_levels > 1)
    Console(options.quiet).convergence(study);
  return 0;
}
} // namespace dwe
