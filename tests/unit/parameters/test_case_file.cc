#include <case_fixture.h>

#include <dwe/parameters/case_text.h>

#include <nlohmann/json.hpp>

#include <random>

namespace dwe::testing
{
namespace
{
using CaseFile = CaseTest;

TEST_F(CaseFile, FillsInDefaults)
{
  const Settings s = settings();
  EXPECT_EQ(s.friction.law, "Manning");
  EXPECT_EQ(s.output.directory, std::filesystem::current_path() / "output/flood");
  EXPECT_FALSE(s.output.interval || s.time.tolerance || s.regularization.delta_1 || s.rain);
  EXPECT_TRUE(s.output.vtu && s.output.geotiff && s.output.report && !s.output.ugrid);
  EXPECT_THAT(s.adaptivity.indicators, ElementsAre("residual"));
  EXPECT_EQ(s.origin("Mesh/Size").line, 3U);
  EXPECT_THAT(notes.warnings, IsEmpty());
}

TEST_F(CaseFile, ReadsEveryEncodingAndLineEnd)
{
  const auto with = [plain = text](const std::string &name, const std::string &line_end)
  {
    std::string result;
    const std::string lines = plain + "subsection Zone " + name + "\nset Location = all\nend";
    for (const char c : lines)
      result += c == '\n' ? line_end : std::string(1, c);
    return result;
  };
  for (const std::string &bytes :
       {"\xEF\xBB\xBF" + with("Mühle", "\n"), with("M\xFChle", "\r\n"), with("Mühle", "\r"),
        utf16(with("M\xFChle", "\r\n")), utf16(with("M\xFChle", "\n"), true),
        utf16(with("M\xFChle", "\n")).substr(2), "# \xFF üü\n" + with("Mühle", "\n")})
  {
    text = bytes;
    const Settings s = settings();
    EXPECT_EQ(s.zones.at(0).name, "Mühle");
    EXPECT_EQ(s.time.end, 7200);
  }
}

TEST_F(CaseFile, TakesAnyLetterCaseAndSpelling)
{
  text += "SUBSECTION discretization\n\tSET SCHEME=Finite Volume # why\nEnd\n"
          "subsection boundary Out\n set location = ALL\n set type = \"Normal_Depth\"\nend\n"
          "subsection Zone a\n set Location = all\n set hole = True\n set Mesh size = 2,5\nend\n"
          "subsection Adaptivity\n set Interval = 1e3\n set Indicator = JUMP,front\nend\n"
          "subsection Output\n set Interval = 1.5 min\n set Wet depth = 5 mm\nend\n";
  const Settings s = settings();
  EXPECT_EQ(name(s.discretization.scheme), "finite volume");
  EXPECT_EQ(s.boundaries.at(0).name, "Out");
  EXPECT_EQ(s.boundaries[0].type, "normal depth");
  EXPECT_TRUE(s.boundaries[0].location.all && s.zones.at(0).hole);
  EXPECT_EQ(s.zones[0].mesh_size, 2.5);
  EXPECT_EQ(s.adaptivity.interval, 1000U);
  EXPECT_THAT(s.adaptivity.indicators, ElementsAre("jump", "front"));
  EXPECT_EQ(s.output.interval, 90);
  EXPECT_EQ(s.output.wet_depth, 0.005);
}

TEST_F(CaseFile, ReadsPathsAsPeopleWriteThem)
{
  write("my data/run #1.csv", "3,4\n");
  write("Jo’s data/a b.csv", "3,4\n");
  const std::string plain = text;
  for (const char *const path : {"\"my data/run #1.csv\" # gauges", "'my data\\run #1.csv'",
                                 "“my data/run #1.csv”", "Jo’s data/a b.csv"})
  {
    text = plain + "subsection Output\n set Gauges = " + path + "\nend\n";
    EXPECT_EQ(settings().output.gauges.points.at(0).point.y, 4) << path;
  }
}

TEST_F(CaseFile, ContinuesLinesButSwallowsNoStatement)
{
  text += "subsection Output\n set Gauges = MULTIPOINT((1 2), \\\n (3 4))\n"
          " set Directory = runs\\first\\\n set Wet depth = 0.5\nend\n";
  const Settings s = settings();
  EXPECT_EQ(s.output.gauges.points.size(), 2U);
  EXPECT_EQ(s.output.directory, scratch.path / "site/runs/first/");
  EXPECT_EQ(s.output.wet_depth, 0.5);
}

TEST_F(CaseFile, NamesLineAndCauseOfFaults)
{
  const std::string plain = text;
  const std::vector<Strings> faults = {
      {"subsection Mesh\nset Refinments = 1\nend", ":15:", "mean 'Refinements'"},
      {"subsection Mesh\nset Gauges = 1\nend", ":15:", "Output/Gauges"},
      {"subsection Outptu\nend", ":14:", "mean 'Output'"},
      {"subsection Boundry a\nend", ":14:", "mean 'Boundary NAME'"},
      {"subsection Zone\nend", ":14:", "mean 'Zone NAME'"},
      {"set End = 5", ":14:", "Time/End"},
      {"subsection Mesh\nset size = 1\nend", ":15:", "twice, first on line 3"},
      {"subsection Friction\nset Law = Maning\nend", ":15:", "mean 'Manning'"},
      {"subsection Rain\nset Intensity = rain.csv\nend", ":15:", "no file"},
      {"subsection Rain\nset Intensity = (1 + t\nend", ":15:", "parenthesis"},
      {"subsection Rain\nset Intensity 5\nend", ":15:", "KEY = VALUE"},
      {"subsection Rain\nset Intensity = \"a.csv\nend", ":15:", "not closed"},
      {"subsection Rain\nIntensity = 5\nend", ":15:", "cannot understand"},
      {"subsection Rain\nsubsection Output\nend", ":14:", "no 'end'"},
      {"subsection Source a\nset Discharge = 1\nend", ":14:", "Location is missing"},
      {"end", ":14:", "closes no subsection"}};
  for (const Strings &fault : faults)
  {
    text = plain + fault[0];
    EXPECT_THAT(refusal(), AllOf(HasSubstr("flood.prm" + fault[1]), HasSubstr(fault[2])));
  }
}

TEST_F(CaseFile, RefusesWhatDoesNotGoTogether)
{
  const std::vector<std::pair<Strings, std::string>> faults = {
      {{"Time/Start=7200"}, "not after the start"},
      {{"Time/End="}, "Time/End is missing"},
      {{"Time/End=1,200"}, "decimal mark"},
      {{"Time/Step=1e-9"}, "limit"},
      {{"Time/Initial step=9", "Time/Maximum step=1"}, "longer than"},
      {{"Time/End"}, "SUBSECTION/KEY=VALUE"},
      {{"Mesh/Size=0"}, "not positive"},
      {{"Mesh/Size=nan"}, "not a number"},
      {{"Mesh/Refinements=1.5"}, "whole number"},
      {{"Mesh/Rectangle=0, 0, 5"}, "4 numbers"},
      {{"Mesh/Rectangle=5, 0, 0, 5"}, "x0 < x1"},
      {{"Mesh/Rectangle="}, "no domain"},
      {{"Mesh/Size=1", "Mesh/Subdivisions=2, 2"}, "cannot be combined"},
      {{"Terrain/Elevation="}, "Elevation is missing"},
      {{"Terrain/Elevation=x + t"}, "cannot change in time"},
      {{"Friction/Coefficient="}, "Coefficient is missing"},
      {{"Friction/Coefficient=-1"}, "not positive"},
      {{"Initial condition/Depth=1", "Initial condition/Level=1"}, "cannot be combined"},
      {{"Adaptivity/Levels=1", "Discretization/Scheme=finite volume"}, "Delaunay"},
      {{"Verification/Levels=2"}, "Exact depth"},
      {{"Regularization/Delta 1=0.1", "Regularization/Delta 2=0.1"}, "not above Delta 1"},
      {{"Infiltration/Rate=5"}, "without a Model"},
      {{"Infiltration/Rate=5", "Infiltration/Model=Green-Ampt"}, "Suction head is missing"},
      {{"Boundary a/Location=all", "Boundary a/Value=1"}, "without a Type"},
      {{"Boundary a/Location=inlet"}, "no mesh file"},
      {{"Source a/Location=POINT(1 1)", "Source a/Discharge=x"}, "depends on x or y"},
      {{"Output/Formats=vtu, none"}, "'none' alone"}};
  for (const auto &[overrides, cause] : faults)
    EXPECT_THAT(refusal(overrides), HasSubstr(cause));
}

TEST_F(CaseFile, OverridesDisplaceRivalsAndCreateSubsections)
{
  const Settings s = settings({"mesh/subdivisions=4, 2", "Source pump/Location=POINT(1 2)",
                               "source PUMP/Discharge=-1/4", "Time/End=1", "Time/End=600"});
  EXPECT_EQ(s.mesh.size, std::nullopt);
  EXPECT_THAT(notes.facts, Contains(HasSubstr("replaces the case file's Mesh/Size")));
  ASSERT_EQ(s.sources.size(), 1U);
  EXPECT_EQ(s.sources[0].discharge->value({}, 0), -0.25);
  EXPECT_EQ(s.time.end, 600);

  text.replace(text.find("Size = 5"), 8, "Subdivisions = 4 x 2");
  EXPECT_EQ(settings({"Mesh/Size=3"}).mesh.subdivisions, std::nullopt);
}

TEST_F(CaseFile, OverridesLookBesideTheCaseThenInTheWorkingFolder)
{
  const std::filesystem::path before = std::filesystem::current_path();
  scratch.write("gauges.csv", "1,1\n");
  std::filesystem::current_path(scratch.path);
  EXPECT_EQ(settings({"Output/Gauges=gauges.csv"}).output.gauges.points.at(0).point.x, 1);
  write("gauges.csv", "2,2\n");
  EXPECT_EQ(settings({"Output/Gauges=gauges.csv"}).output.gauges.points.at(0).point.x, 2);
  std::filesystem::current_path(before);
}

TEST_F(CaseFile, HandsOnPlugInKeysAndMeshNames)
{
  write("site.msh", "");
  const Settings s = settings({"Friction/Law=POWER", "Friction/alpha=1.5", "Mesh/File=site.msh",
                               "Boundary a/Location=north side, 7"});
  EXPECT_EQ(s.friction.options.number("Alpha", 0, 9), 1.5);
  EXPECT_EQ(settings({"Boundary a/Location=all", "Boundary a/Type=discharge"})
                .boundaries.at(0)
                .options.entries.at("Spread")
                .text,
            "conveyance");
  EXPECT_THAT(s.boundaries.at(0).location.names, ElementsAre("north side", "7"));
  EXPECT_THAT(settings({"Friction/Alpha=2"}).friction.options.entries, IsEmpty());
  EXPECT_THAT(notes.warnings, Contains(HasSubstr("no effect with Manning")));
}

TEST_F(CaseFile, StoresRatesInMetresPerSecond)
{
  const Settings s =
      settings({"Rain/Intensity=36*x", "Infiltration/Model=green ampt", "Infiltration/Rate=3.6",
                "Infiltration/Suction head=11 cm", "Infiltration/Moisture deficit=0.3"});
  EXPECT_DOUBLE_EQ(s.rain->value({-2, 0}, 0), -2e-5);
  EXPECT_DOUBLE_EQ(s.infiltration.rate->value({}, 0), 1e-6);
  EXPECT_DOUBLE_EQ(s.infiltration.suction_head->value({}, 0), 0.11);
}

TEST_F(CaseFile, WrittenCaseRunsAgainFromAnyFolder)
{
  write("a #1/[x] it's.csv", "0,0\n9,0\n9,9\n");
  const Case first = read({"Zone b/c #2/Location=a #1/*.csv", "Mesh/Subdivisions=3, 3",
                           "Output/Gauges=a #1/[x] it's.csv", "Friction/Law=power"});
  const auto again = [&](const std::map<std::string, std::string> &resolved)
  {
    return read_case(scratch.write("other/parameters.prm", write_case(first, resolved)), {},
                     input::declare_parameters, notes);
  };
  EXPECT_EQ(write_case(again({}), {}), write_case(first, {}));
  EXPECT_EQ(again({}).settings.zones.at(0).location.geometry.polygons.size(), 1U);
  EXPECT_EQ(again({{"Time/Tolerance", "0.125"}, {"Mesh/Size", "9"}}).settings.time.tolerance,
            0.125);
}

TEST_F(CaseFile, PrintedParametersAreACaseWithTheDefaults)
{
  const Case plain = read();
  text = describe_parameters(input::declare_parameters);
  EXPECT_EQ(
      write_case(read({"Mesh/Rectangle=0, 0, 100, 50", "Mesh/Size=5", "Terrain/Elevation=0.01*x",
                       "Friction/Coefficient=0.03", "Time/End=7200"}),
                 {}),
      write_case(plain, {}));
  const std::string page = describe_parameters_as_markdown(input::declare_parameters);
  for (const auto &entry : plain.values)
    EXPECT_THAT(page, HasSubstr("| `" + entry.path.substr(entry.path.find('/') + 1) + "` |"));
}

TEST_F(CaseFile, IncludesFilesWhosePathsAreTheirOwnAndWhoseKeysMayBeReplaced)
{
  write("common/gauges.csv", "3,4\n");
  write("common/soil.prm", "set Model = constant\nset Rate = 3.6\n");
  write("common/base.prm", text + "subsection Output\nset Gauges = gauges.csv\nend\n"
                                  "subsection Infiltration\ninclude soil.prm\nend\n");
  text = "include \"common/base.prm\" # the site\nsubsection Time\nset End = 60\nend\n"
         "subsection Mesh\nset Subdivisions = 2, 1\nend\n";
  const Settings s = settings();
  EXPECT_EQ(s.time.end, 60);
  EXPECT_EQ(s.output.gauges.points.at(0).point.y, 4);
  EXPECT_DOUBLE_EQ(s.infiltration.rate->value({}, 0), 1e-6);
  EXPECT_EQ(s.mesh.size, std::nullopt);
  EXPECT_THAT(notes.facts, Contains(HasSubstr("replaces the included Mesh/Size")));
}

TEST_F(CaseFile, NamesTheIncludedFileAtFault)
{
  text += "include more.prm\n";
  EXPECT_THAT(refusal(), AllOf(HasSubstr("flood.prm:14"), HasSubstr("no file")));
  write("more.prm", "subsection Mesh\nset Refinements = many\nend\n");
  EXPECT_THAT(refusal(), AllOf(HasSubstr("more.prm:2"), HasSubstr("not a number")));
  write("more.prm", "\ninclude flood.prm\n");
  EXPECT_THAT(refusal(), AllOf(HasSubstr("more.prm:2"), HasSubstr("again and again")));
}

TEST(Parameters, AreListedAsJsonWithTheirPatterns)
{
  const auto all = nlohmann::json::parse(describe_parameters_as_json(input::declare_parameters));
  EXPECT_EQ(all["Output"]["Wet depth"]["default_value"], "0.05");
  const auto pattern = [&](const char *subsection, const char *key)
  { return all.at(subsection).at(key).at("pattern_description").get<std::string>(); };
  EXPECT_THAT(pattern("Mesh", "Refinements"), HasSubstr("Integer range 0...12"));
  EXPECT_THAT(pattern("Time", "Method"), HasSubstr("Selection DIRK2|implicit Euler"));
  EXPECT_THAT(pattern("Regularization", "Delta 1"),
              AllOf(HasSubstr("Double 0"), HasSubstr("or auto")));
  EXPECT_THAT(pattern("Zone NAME", "Hole"), HasSubstr("Bool"));
}

TEST(Formula, IsCheckedWithoutAWordOnTheErrorStream)
{
  ::testing::internal::CaptureStderr();
  for (const char *const bad : {"1 +", "if(x, 1)", "pow(2)", "sin()", "2 x", "(x", "x ? 1"})
    EXPECT_THAT(error_of([&] { formula_field(bad); }), HasSubstr("in the formula")) << bad;
  EXPECT_EQ(formula_field("if (x > 1 & y > 1 | t > 1, pow (x, 2), int(0.6))")->value({3, 2}, 0), 9);
  for (const std::string name : {"erfc", "cot", "csc", "sec", "floor", "ceil", "log", "ln", "rint"})
    EXPECT_EQ(error_of([&] { formula_field(name + "(x)")->value({1, 0}, 0); }), "(accepted)");
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

TEST_F(CaseFile, FirstPassSurvivesDamage)
{
  std::mt19937 random(1);
  const std::string marks("\"'#\\=\n\0\xFF ", 9);
  for (int trial = 0; trial < 500; ++trial)
  {
    std::string bytes = text;
    for (int i = 0; i < 3; ++i)
      bytes[random() % bytes.size()] = marks[random() % marks.size()];
    EXPECT_THAT(error_of([&] { input::parse_case_text(bytes, "f", {}); }),
                ::testing::AnyOf("(accepted)", ::testing::StartsWith("f:")));
  }
}

TEST(SharedCases, AreReadWithoutWarnings)
{
  const std::filesystem::path folder = data_folder() / "../cases";
  if (!std::filesystem::exists(folder))
    GTEST_SKIP() << "no cases in " << folder;
  for (const std::string name :
       {"barenblatt-flat", "barenblatt-slope", "ea1", "ea4", "ea5-mesh", "ea5-raster", "lake",
        "merewether", "vcatchment", "wetting-plane", "ditch", "levee", "river"})
  {
    Notes notes;
    read_case(folder / (name + ".prm"), {}, input::declare_parameters, notes);
    EXPECT_THAT(notes.warnings, IsEmpty()) << name;
  }
}
} // namespace
} // namespace dwe::testing
