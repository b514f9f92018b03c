#include "made_up_run.h"

namespace dwe::testing
{
namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

namespace
{
using Files = std::map<std::string, std::string>;

Files files(const MadeUpRun &run)
{
  Files all;
  for (const fs::directory_entry &entry : fs::directory_iterator(run.settings.output.directory))
    all[entry.path().filename()] = read_file(entry.path());
  return all;
}

std::vector<std::string> names(const Files &all)
{
  std::vector<std::string> list;
  for (const auto &entry : all)
    list.push_back(entry.first);
  return list;
}

class OutputFolder : public ::testing::Test, public MadeUpRun
{
protected:
  /// Leaves a checkpoint at t = 33, with later rows and frames and the files of a run's end.
  void run_past_a_checkpoint()
  {
    start();
    step_through({7});
    remesh(8);
    step_through({33});
    checkpoint();
    const Snapshot saved = now;
    step_through({60, 77});
    finish();
    now = saved;
  }

  template <typename Fault, typename Action>
  void expect_refusal(const Action &action, const std::string &text)
  {
    const Files before = files(*this);
    EXPECT_THAT(refusal<Fault>(action), HasSubstr(text));
    EXPECT_TRUE(files(*this) == before);
  }

  void expect_no_start(const std::string &text)
  {
    expect_refusal<OutputError>([&] { start(); }, text);
  }

  void expect_no_resume(const std::string &text)
  {
    expect_refusal<InputError>([&] { resume(); }, text);
  }
};
} // namespace

TEST_F(OutputFolder, EndsAfterAResumeWithTheBytesOfAnUninterruptedRun)
{
  MadeUpRun whole;
  whole.start();
  whole.step_through({7});
  whole.remesh(8);
  whole.step_through({33});

  run_past_a_checkpoint();
  std::ofstream(path("gauges.csv"), std::ios::app) << "80,ne";
  scratch.write("out/.dwe-partial", "half a frame");
  resume();
  EXPECT_FALSE(fs::exists(path("summary.json")));
  for (MadeUpRun *const run : {&whole, static_cast<MadeUpRun *>(this)})
  {
    run->step_through({44});
    run->checkpoint();
    run->finish();
  }

  Files expected = files(whole);
  Files found = files(*this);
  ASSERT_EQ(names(found), names(expected));
  expected.erase("manifest.txt"); // Its order is that of writing.
  for (const auto &[name, bytes] : expected)
    EXPECT_TRUE(found[name] == bytes) << name;
}

TEST_F(OutputFolder, KeepsAutomaticValuesAndTakesNewIntervalsOnResuming)
{
  run_past_a_checkpoint();
  const Archive checkpoint = read_checkpoint(settings.output.directory);
  settings.time.end = 1e4;
  settings.output.interval.reset();
  settings.output.gauge_interval = 17;
  EXPECT_EQ(plan_output(settings, *now.flood.mesh, notes, &checkpoint).at("Output/Interval"), "25");
  resume();
  step_through({55});
  std::vector<std::string> times;
  for (const auto &row : rows("gauges.csv"))
    if (row[1] == "near")
      times.push_back(row[0]);
  EXPECT_THAT(times, ElementsAre("0", "10", "20", "30", "34", "51"));
}

TEST_F(OutputFolder, RefusesToResumeWithOtherOutputs)
{
  run_past_a_checkpoint();
  const Settings good = settings;
  const auto expect = [&](const std::string &text)
  {
    expect_no_resume(text);
    settings = good;
  };
  settings.output.gauges.points[0].point.x += 1;
  expect("Output/Gauges");
  settings.output.ugrid = false;
  expect("Output/Formats is not as in the checkpoint, which has vtu, geotiff, ugrid, report");
  settings.output.raster_size = 5;
  expect("Output/Raster size");
  settings.output.wet_depth = 1;
  expect("Output/Wet depth");
  settings.sections[0].name = "other";
  expect("sections");
  now.balance[0].name = "east";
  expect("boundaries");
}

TEST_F(OutputFolder, RefusesToResumeOnAlteredFiles)
{
  run_past_a_checkpoint();
  std::fstream(path("gauges.csv")) << "T";
  expect_no_resume("gauges.csv: the run cannot be resumed: this file has been altered");
  fs::remove(path("balance.csv"));
  expect_no_resume("balance.csv: the run cannot be resumed: this file is missing");
  fs::remove(path("checkpoint.dwe"));
  expect_no_resume("there is no checkpoint");
}

TEST_F(OutputFolder, ResumesWithoutFramesThatWereRemoved)
{
  run_past_a_checkpoint();
  fs::remove(path("solution-0000.vtu"));
  resume();
  step_through({50});
  EXPECT_THAT(read_file(path("solution.pvd")),
              HasSubstr("<Collection>\n<DataSet timestep=\"25\" file=\"solution-0001.vtu\"/>\n"
                        "<DataSet timestep=\"50\" file=\"solution-0002.vtu\"/>\n</Collection>"));
}

TEST_F(OutputFolder, LosesAllEarlierResultsAndNothingElseToAFreshRun)
{
  run_past_a_checkpoint();
  scratch.write("out/notes.txt", "mine");
  scratch.write("outside.txt", "mine");
  std::ofstream(path("manifest.txt"), std::ios::app) << "../outside.txt\nnotes.txt";
  settings.output.vtu = settings.output.geotiff = settings.output.ugrid = false;
  settings.output.report = false;
  settings.sections.clear();
  move_to(0);
  start();
  EXPECT_THAT(names(files(*this)), ElementsAre("balance.csv", "gauges.csv", "manifest.txt",
                                               "notes.txt", "parameters.prm"));
  EXPECT_EQ(rows("balance.csv").size(), 1);
  EXPECT_TRUE(fs::exists(scratch.path / "outside.txt"));
}

TEST_F(OutputFolder, StopsAtTheStartForAFileThatIsNotOurs)
{
  for (const std::string name : {"max_depth.tif", "solution-0003.vtu", "manifest.txt"})
  {
    scratch.write("out/" + name, "mine");
    expect_no_start(name + ": this file is in the way");
    fs::remove(path(name));
  }
}

TEST_F(OutputFolder, SparesAFileThatAppearsDuringTheRun)
{
  start();
  scratch.write("out/report.html", "mine");
  EXPECT_THROW(finish(), OutputError);
  EXPECT_EQ(read_file(path("report.html")), "mine");
}

TEST_F(OutputFolder, AdmitsOneRunAtATime)
{
  start();
  const std::unique_ptr<Results> first = std::move(results);
  expect_no_start("another run is writing to this folder");
}

TEST_F(OutputFolder, SaysWhenItCannotBeMade)
{
  settings.output.directory = scratch.write("file", "") / "out";
  EXPECT_THAT(refusal<OutputError>([&] { start(); }), HasSubstr("file/out: cannot be written"));
}
} // namespace dwe::testing
