#include <dwe/base/mpi.h>
#include <dwe/base/version.h>
#include <dwe/data/gis.h>
#include <dwe/parameters/case_file.h>
#include <dwe/simulation/parameters.h>
#include <dwe/simulation/simulation.h>

#include <charconv>
#include <csignal>
#include <iostream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace dwe
{
namespace
{
constexpr const char *usage = R"(Usage: dwe_solver CASE.prm [OPTION]...
Simulates a flood by the diffusive wave equation.

  --set 'Time/End=600'  replace a value of the case; may be repeated
  --output DIR          write the results there, not to Output/Directory
  --threads N           use N threads (default: all cores; one a rank under mpirun)
  --check               read and mesh the case, say what was understood, and stop
  --resume              go on from the checkpoint in the output folder
  --quiet               print only warnings and errors
  --timings             end with a table of where the time went
  --print-parameters    list every key with its default, as a case file
  --print-parameters=json
                        the same as JSON, with each key's pattern
  --print-reference     the same, as the manual's page
  --help, --version

Exit status: 0 done; 2 bad input; 3 the solver gave up; 4 results could not be
written; 128 + the signal when interrupted.
)";

[[noreturn]] void refuse(const std::string &cause)
{
  throw InputError({}, cause, "dwe_solver --help lists the options.");
}

unsigned int thread_count_from(const std::string &text)
{
  unsigned int count = 0;
  const char *const end = text.data() + text.size();
  if (std::from_chars(text.data(), end, count).ptr != end || count == 0)
    refuse("--threads takes a whole number from 1, not '" + text + "'");
  return count;
}

std::string parameters_as(const std::string &format)
{
  if (format != "prm" && format != "json")
    refuse("--print-parameters gives prm or json, not '" + format + "'");
  return (format == "json" ? describe_parameters_as_json
                           : describe_parameters)(input::declare_parameters);
}

/// Returns the text to print, if the arguments ask for one in place of a run.
std::string parse(const std::vector<std::string> &arguments, RunOptions &options)
{
  for (std::size_t k = 0; k < arguments.size(); ++k)
  {
    const std::string &argument = arguments[k];
    const std::size_t equals = argument.find('=');
    const std::string flag = argument.substr(0, equals);
    const auto value = [&]
    {
      std::string text = equals != std::string::npos ? argument.substr(equals + 1)
                         : ++k < arguments.size()    ? arguments[k]
                                                     : "";
      if (text.empty())
        refuse(flag + " needs a value");
      return text;
    };

    if (argument == "--help" || argument == "-h")
      return usage;
    if (argument == "--version")
      return std::string("dwe_solver ") + version() + '\n';
    if (flag == "--print-parameters")
      return parameters_as(equals != std::string::npos ||
                                   (k + 1 < arguments.size() && arguments[k + 1] == "json")
                               ? value()
                               : "prm");
    if (argument == "--print-reference")
      return describe_parameters_as_markdown(input::declare_parameters);

    if (flag == "--set")
      options.overrides.push_back(value());
    else if (flag == "--output")
      options.output = value();
    else if (flag == "--threads")
      options.threads = thread_count_from(value());
    else if (argument == "--check")
      options.check = true;
    else if (argument == "--resume")
      options.resume = true;
    else if (argument == "--quiet")
      options.quiet = true;
    else if (argument == "--timings")
      options.timings = true;
    else if (argument.rfind('-', 0) == 0)
      refuse("unknown option '" + argument + "'");
    else if (!options.case_file.empty())
      refuse("two case files are given, '" + options.case_file.string() + "' and '" + argument +
             "'");
    else
      options.case_file = argument;
  }
  if (options.case_file.empty())
    refuse("no case file is given");
  return "";
}

/// A fault that is not the user's, and that the other ranks know nothing of.
int fail(const std::string &text, MPI_Comm comm)
{
  const SolverError error(text, "");
  std::cerr << "Error: " << error.what() << std::endl;
  if (mpi::n_ranks(comm) > 1)
    MPI_Abort(comm, error.exit_status());
  return error.exit_status();
}
} // namespace

int run_command_line(int argc, char **argv, const std::vector<std::shared_ptr<Observer>> &observers)
{
  // A closed pipe or a limit on file size must come back as a failed write, not end the run.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

#ifdef __GLIBC__
  // SuperLU_DIST, which deal.II links, puts even huge arrays on the heap, where they leave holes.
  mallopt(M_MMAP_MAX, 1 << 16);
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
#endif

  input::claim_gdal();
  const MPI_Comm comm = mpi::was_launched() ? MPI_COMM_WORLD : MPI_COMM_SELF;
  if (comm == MPI_COMM_WORLD)
    mpi::start();
  try
  {
    RunOptions options;
    options.observers = observers;
    if (comm == MPI_COMM_WORLD)
      options.communicator = MPI_Comm_c2f(comm);
    const std::string text = parse({argv + 1, argv + argc}, options);
    if (mpi::is_first_rank(comm))
      std::cout << text;
    return text.empty() ? run_case(options) : 0;
  }
  catch (const Error &error)
  {
    if (mpi::is_first_rank(comm))
      std::cerr << "Error: " << error.what() << std::endl;
    return error.exit_status();
  }
  catch (const std::bad_alloc &)
  {
    return fail("out of memory\n  Use a coarser mesh, or spread the run over machines with mpirun.",
                comm);
  }
  catch (const std::exception &error)
  {
    return fail(std::string("an internal fault: ") + error.what() +
                    "\n  Please report it, with the case.",
                comm);
  }
}
} // namespace dwe
