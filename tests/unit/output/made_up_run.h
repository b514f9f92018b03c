#pragma once

// GoogleMock has a function Assert, and so must come before deal.II's macro of that name.
#include <gmock/gmock.h>

#include <dwe/output/results.h>
#include <dwe/state/state.h>

#include <scratch.h>
#include <sstream>

namespace dwe::testing
{
/// The square from (0, 0) to (100, 100) as 2 n² triangles, with the bed at 5 + x / 100.
inline std::shared_ptr<const Mesh> square(unsigned int n)
{
  auto mesh = std::make_shared<Mesh>();
  for (unsigned int row = 0; row <= n; ++row)
    for (unsigned int column = 0; column <= n; ++column)
      mesh->vertices.push_back({100. * column / n, 100. * row / n});
  const auto add = [&](const std::array<unsigned int, 3> &vertices)
  {
    Mesh::Cell &cell = mesh->cells.emplace_back();
    cell.vertices = vertices;
    cell.friction = {2, 2, 2};
    for (unsigned int i = 0; i < 3; ++i)
      cell.bed[i] = 5 + mesh->vertices[vertices[i]].x / 100;
  };
  for (unsigned int row = 0; row < n; ++row)
    for (unsigned int i = row * (n + 1); i < row * (n + 1) + n; ++i)
    {
      add({i, i + 1, i + n + 2});
      add({i, i + n + 2, i + n + 1});
    }
  return mesh;
}

inline std::string read_file(const std::filesystem::path &path)
{
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

/// The text of the Fault that @p action throws.
template <typename Fault, typename Action>
std::string refusal(const Action &action)
{
  try
  {
    action();
  }
  catch (const Fault &fault)
  {
    return fault.what();
  }
  return "nothing was thrown";
}

/// Feeds Results with a flood that is known exactly: v = (shore(t) - x) / 50, where the shore runs
/// from x = 0 to 80 at 1 m/s and then back. Under Darcy's law with K = 2 it flows east at 0.02 m/s.
class MadeUpRun
{
public:
  MadeUpRun()
  {
    settings.case_file = "made-up.prm";
    settings.time.end = 120;
    settings.output.directory = scratch.path / "out";
    settings.output.interval = 25;
    settings.output.gauge_interval = 10;
    settings.output.raster_size = 4;
    settings.output.wet_depth = 0.1;
    settings.output.ugrid = true;
    settings.output.gauges.points = {{"near", {22, 30}}, {"far", {90, 50}}};
    settings.sections = {{"along", {{-10, 33}, {110, 33}}, {}}};
    now.flood.mesh = square(5);
    now.flood.law = friction_laws().create("Darcy", {});
    move_to(0);
  }

  static double shore(double time) { return 80 - std::abs(80 - time); }

  /// Sets the state without telling the results.
  void move_to(double time)
  {
    Flood &flood = now.flood;
    now.step = time - flood.time;
    flood.time = time;
    flood.v.resize(flood.mesh->cells.size());
    flood.changed.clear();
    for (unsigned int cell = 0; cell < flood.v.size(); ++cell)
    {
      flood.changed.push_back(cell);
      for (unsigned int i = 0; i < 3; ++i)
        flood.v[cell][i] = (shore(time) - flood.mesh->corner(cell, i).x) / 50;
    }
    now.volume = shore(time) * shore(time);
    const double gained = std::pow(std::min(time, 80.), 2);
    const double discharge = (time <= 80 ? 2 : -2) * shore(time);
    now.balance = {{BalanceTerm::Kind::boundary, "west", gained, gained - now.volume, discharge}};
    now.section_discharges.assign(settings.sections.size(), -time);
    now.section_step_volumes.assign(settings.sections.size(), -now.step * (time - now.step / 2));
  }

  void open(const Archive *checkpoint = nullptr)
  {
    results.reset();
    state.emplace(LocalCells{now.flood.mesh}, 3, MPI_COMM_SELF, checkpoint);
    notes = {};
    plan_output(settings, *now.flood.mesh, notes);
    results = std::make_unique<Results>(settings, "# parameters\n", notes, *state);
  }

  void start()
  {
    open();
    results->start(now);
  }

  void resume()
  {
    const Archive saved = read_checkpoint(settings.output.directory);
    open(&saved);
    results->resume(now, saved);
    state->close_checkpoint();
  }

  void checkpoint(Archive archive = {})
  {
    state->save(archive);
    results->checkpoint(now, std::move(archive));
  }

  void step_through(const std::vector<double> &times)
  {
    for (const double time : times)
    {
      move_to(time);
      ++now.effort.steps;
      results->accept(now);
    }
  }

  void remesh(unsigned int n)
  {
    now.flood.mesh = square(n);
    *state = State({now.flood.mesh}, 3, MPI_COMM_SELF);
    move_to(now.flood.time);
    results->accept(now);
  }

  void finish()
  {
    Outcome outcome;
    outcome.status = "finished";
    results->finish_observers(now);
    results->finish(now, outcome);
  }

  std::filesystem::path path(const std::string &name) const
  {
    return settings.output.directory / name;
  }

  /// The cells of a CSV file without quotes, below its header.
  std::vector<std::vector<std::string>> rows(const std::string &name) const
  {
    std::vector<std::vector<std::string>> table;
    std::ifstream file(path(name));
    std::string line;
    for (std::getline(file, line); std::getline(file, line);)
    {
      std::istringstream cells(line);
      table.emplace_back();
      for (std::string cell; std::getline(cells, cell, ',');)
        table.back().push_back(cell);
    }
    return table;
  }

  Scratch scratch;
  Settings settings;
  Notes notes;
  Snapshot now;
  std::optional<State> state;
  std::unique_ptr<Results> results;
};
} // namespace dwe::testing
