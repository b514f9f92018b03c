#include <dwe/base/format.h>
#include <dwe/base/threads.h>
#include <dwe/base/version.h>
#include <dwe/data/text/date.h>
#include <dwe/mesh/part.h>
#include <dwe/parameters/case_file.h>
#include <dwe/simulation/console.h>

#include <cstdio>
#include <iostream>

#include <unistd.h>

namespace dwe
{
namespace
{
std::string duration(double seconds)
{
  const long whole = std::lround(seconds);
  if (whole < 120)
    return std::to_string(whole) + " s";
  return whole < 7200 ? std::to_string(whole / 60) + " min" : show(seconds / 3600, 3) + " h";
}

std::string show_or_dash(const std::optional<double> &value)
{
  return value ? show(*value, 4) : "-";
}

std::string describe(const Reach &reach)
{
  const Point &n = reach.outward;
  const std::string side =
      std::abs(n.x) > std::abs(n.y) ? (n.x > 0 ? "east" : "west") : (n.y > 0 ? "north" : "south");
  const std::string fall = " over the last " + show(reach.length, 3) + " m toward the " + side;
  if (reach.slope >= Reach::least_slope)
    return "normal depth on a slope of " + show(reach.slope, 3) + ", the bed's" + fall;
  return "normal depth on the least slope, " + show(Reach::least_slope) + ", as the bed's is " +
         show(reach.slope, 3) + fall;
}
} // namespace

Console::Console(const RunOptions &options, MPI_Comm comm)
    : warns(mpi::is_first_rank(comm) && !options.silent),
      silent(!warns || (options.quiet && !options.check)), terminal(isatty(STDERR_FILENO) != 0)
{
}

void Console::account(const Settings &settings, const Notes &notes) const
{
  if (!silent)
  {
    std::cout << "dwe_solver " << version() << ": " << settings.case_file.string() << '\n';
    for (const std::string &fact : notes.facts)
      std::cout << "  " << fact << '\n';
    std::cout.flush();
  }
  if (warns)
    for (const std::string &warning : notes.warnings)
      std::cerr << "Warning: " << warning << '\n';
}

void Console::start_progress(double start_time, double now, double end_time)
{
  start = start_time;
  end = end_time;
  first_fraction = last_fraction = (now - start) / (end - start);
  last_seconds = 0;
  watch = {};
}

void Console::progress(const Snapshot &now)
{
  const double fraction = (now.flood.time - start) / (end - start);
  const double seconds = watch.seconds();
  const bool due = terminal ? seconds > last_seconds + 0.1 || fraction >= 1
                            : std::floor(10 * fraction) > std::floor(10 * last_fraction) ||
                                  seconds > last_seconds + 60;
  if (silent || !due)
    return;
  last_fraction = fraction;
  last_seconds = seconds;

  constexpr int width = 24;
  const int filled = static_cast<int>(width * fraction);
  const std::string bar =
      "\r[" + std::string(filled, '#') + std::string(width - filled, '.') + "] ";
  std::cerr << (terminal ? bar : "") + std::to_string(static_cast<int>(100 * fraction)) +
                   " %  t = " + show(now.flood.time) + " s  step " + show(now.step, 3) + " s  " +
                   duration(seconds * (1 - fraction) / (fraction - first_fraction)) + " left" +
                   (terminal ? "\033[K" : "\n");
}

void Console::end_progress() const
{
  if (!silent && terminal)
    std::cerr << '\n';
}

void Console::next_cycle(std::size_t number, const Snapshot &now, const Notes &notes,
                         Notes told) const
{
  if (!silent)
    std::cout << "Cycle " << number << ": " << n_whole_cells(*now.flood.mesh) << " cells"
              << std::endl;
  const std::size_t n_told = told.warnings.size();
  told.add_new(notes);
  for (std::size_t k = n_told; k < told.warnings.size() && warns; ++k)
    std::cerr << "Warning: " << told.warnings[k] << '\n';
}

void Console::estimating() const
{
  if (!silent)
    std::cerr << "Estimating the error, by a second run\n";
}

void Console::estimate(const Outcome &outcome) const
{
  if (!silent && outcome.estimate)
    std::cout << "Estimated error of the greatest level: within "
              << show(outcome.estimate->level, 2) << " m in nine tenths of the flood" << std::endl;
}

void Console::cycles(const std::vector<Cycle> &all)
{
  std::printf("\n%5s %9s %10s %13s %11s %9s\n", "cycle", "cells", "unknowns", "estimate (m)",
              "L2 error", "seconds");
  for (std::size_t k = 0; k < all.size(); ++k)
    std::printf("%5zu %9zu %10zu %13.3g %11s %9.2f\n", k + 1, all[k].cells, all[k].unknowns,
                all[k].error_estimate, show_or_dash(all[k].l2_error).c_str(), all[k].wall_seconds);
  std::printf("\n");
}

void Console::closing(const Snapshot &now, const Outcome &outcome,
                      const std::filesystem::path &where) const
{
  for (const std::string &warning : warns ? outcome.warnings : std::vector<std::string>())
    std::cerr << "Warning: " << warning << '\n';
  if (silent)
    return;
  const Effort &effort = now.effort;
  std::cout << "The run " << (outcome.status == "interrupted" ? "was " : "") << outcome.status
            << " at t = " << show(now.flood.time) << " s, after " << effort.steps << " steps ("
            << effort.rejected_steps << " rejected) in " << show(outcome.wall_seconds, 3)
            << " s.\n";
  if (outcome.errors)
    std::cout << "L2 error of the depth: " << show(outcome.errors->l2, 4) << '\n'
              << "L1 error: " << show(outcome.errors->l1, 4)
              << ", maximum error: " << show(outcome.errors->max, 4) << '\n';
  estimate(outcome);
  if (!outcome.cycles.empty())
    cycles(outcome.cycles);
  if (outcome.status == "interrupted")
    std::cout << "Add --resume to the same command to go on.\n";
  if (!where.empty())
    std::cout << "Results: " << where.string() << '\n';
  std::cout.flush();
}

void Console::convergence(const std::vector<StudyLevel> &levels) const
{
  if (silent)
    return;
  std::printf("\n%9s %11s %11s %6s %8s %9s %11s %6s %11s %6s\n", "cells", "step", "L2 error",
              "rate", "Newton", "seconds", "L1 error", "rate", "max error", "rate");
  for (std::size_t k = 0; k < levels.size(); ++k)
  {
    const StudyLevel &level = levels[k];
    const auto rate_of = [&](double DepthErrors::*norm)
    {
      const double rate = k > 0 ? std::log2(levels[k - 1].errors.*norm / level.errors.*norm) : NAN;
      return std::isfinite(rate) ? show(rate, 3) : "";
    };
    std::printf("%9zu %11s %11.3e %6s %8lu %9.2f %11.3e %6s %11.3e %6s\n", level.cells,
                level.step ? show(*level.step, 4).c_str() : "adaptive", level.errors.l2,
                rate_of(&DepthErrors::l2).c_str(), level.newton_iterations, level.wall_seconds,
                level.errors.l1, rate_of(&DepthErrors::l1).c_str(), level.errors.max,
                rate_of(&DepthErrors::max).c_str());
  }
  std::fflush(stdout);
}

void describe_problem(const Problem &problem, const Survey &survey, unsigned int n_ranks,
                      Notes &notes)
{
  const Settings &settings = problem.settings;
  const Regularization &r = problem.regularization;
  const std::optional<double> &date = settings.time.reference_date;
  notes.facts.push_back("Units: metres and seconds; rain and infiltration in mm/h");
  notes.facts.push_back("Time: " + show(settings.time.start) + " to " + show(settings.time.end) +
                        " s" + (date ? "; t = 0 is " + input::show_date(*date) + " UTC" : ""));
  notes.facts.push_back("Inflow: " + show(survey.inflow_volume) +
                        " m3 through discharge and flux boundaries and sources");
  if (settings.rain)
    notes.facts.push_back(std::string("Rain: ") +
                          (settings.rain->varies_in_space() ? "about " : "") +
                          show(survey.rain_volume) + " m3");
  for (unsigned int b = 0; b < settings.boundaries.size(); ++b)
    if (!default_slopes(problem, b).empty())
      for (const Reach &reach : problem.reaches)
        if (reach.boundary == static_cast<int>(b))
          notes.facts.push_back("Boundary " + settings.boundaries[b].name + ": " + describe(reach));
  notes.facts.insert(notes.facts.end(), survey.notes.facts.begin(), survey.notes.facts.end());
  notes.warnings.insert(notes.warnings.end(), survey.notes.warnings.begin(),
                        survey.notes.warnings.end());
  notes.facts.push_back("Scheme: " + name(settings.discretization.scheme) +
                        (settings.discretization.published ? " (published)" : "") + ", with the " +
                        settings.friction.law + " law; water below " + show(r.delta_1, 2) +
                        " m does not flow");
  notes.facts.push_back("Ranks: " + std::to_string(n_ranks) +
                        ", threads: " + std::to_string(thread_count()));
}

void describe_water(const Problem &problem, const Snapshot &start, Notes &notes)
{
  std::string fact = "Water at the start: " + show(start.volume) + " m3";
  const double film = problem.regularization.dry_depth;
  double area = 0;
  for (unsigned int c = 0; c < n_owned_cells(*start.flood.mesh) && film > 0; ++c)
    for (const double v : start.flood.v[c])
      area += v == film ? start.flood.mesh->area(c) / 3 : 0;
  area = mpi::sum(area, comm_of(*start.flood.mesh));
  if (film > 0)
    fact += ", of which " + show(film * area, 4) + " m3 is the film that Dry depth adds";
  notes.facts.push_back(fact);
}
} // namespace dwe
