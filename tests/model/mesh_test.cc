#include "model/mesh/mesh_builder.h"
#include "parallel/files.h"
#include "support/heat.h"
#include "support/properties.h"

namespace orcon::tests {
namespace {

LoadedMesh mesh_from(const std::string& bytes) {
  return build_mesh(parse_msh(bytes, "part.msh"), "part.msh");
}

std::string saved_mesh(const std::string& name) {
  return read_bytes(project_file("tests/data/as_saved/" + name), {}, 1 << 20);
}

std::string edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string mesh_refusal(const std::string& bytes) {
  return refusal([&] { return mesh_from(bytes); });
}

/// A mesh in format 2.2 from lines without their numbers.
std::string listed_mesh(const std::vector<std::string>& nodes,
                        const std::vector<std::string>& elements) {
  const auto section = [](const char* name, const std::vector<std::string>& lines) {
    std::string text = fmt::format("${}\n{}\n", name, lines.size());
    for (int k = 0; k < length(lines); ++k) text += fmt::format("{} {}\n", k + 1, lines[k]);
    return text + "$End" + name + "\n";
  };
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + section("Nodes", nodes) +
         section("Elements", elements);
}

}  // namespace

TEST(MeshFile, GivesTheSameOptimumHoweverGmshSavedIt) {
  int files = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(project_file("tests/data/as_saved"))) {
    const bool other_cells =
        entry.path().stem() == "mixed_orientation" || entry.path().stem() == "quadrilaterals";
    HeatCase problem(project_file("parameters/heat.prm"), {"Mesh/File = " + entry.path().string()});
    EXPECT_NEAR(problem.optimize().objective / 0.1619674482, 1, other_cells ? 3e-3 : 1e-6)
        << entry.path();
    ++files;
  }
  EXPECT_EQ(files, 12);
}

TEST(MeshFile, TellsRegionsByNameOrNumberWithinTheirDimension) {
  const Regions regions = mesh_from(edited(cube_mesh(3, true), "body",
                                           "K\xF6rper, au\xDF"
                                           "en"))
                              .regions;
  EXPECT_EQ(regions.find(typed("K\u00F6rper, au\u00DFen"), false)[0].elements, 6);
  EXPECT_EQ(regions.find(typed("1"), false)[0].elements, 6);
  EXPECT_EQ(regions.find(typed("1"), true)[0].name, "west");
  EXPECT_EQ(regions.find(typed("WEST, 2"), true).size(), 2U);
}

TEST(MeshFile, ListsTheRegionsWhenOneIsUnknownEmptyOrInterior) {
  const Regions regions = mesh_from(saved_mesh("named_interface.msh")).regions;
  EXPECT_THAT(refusal([&] { return regions.find(typed("lfet"), false); }),
              testing::HasSubstr("test.prm:7: the mesh has no region 'lfet'\n  Did you mean "
                                 "'left'? Valid here: left, right."));
  EXPECT_THAT(refusal([&] { return regions.find(typed("wall"), false); }),
              testing::HasSubstr("has dimension 1"));
  EXPECT_THAT(refusal([&] { return regions.find(typed("interface"), true); }),
              testing::HasSubstr("interior"));
  const Regions hollow = mesh_from(edited(cube_mesh(2, true), "2 1 \"body", "2 5 \"body")).regions;
  EXPECT_THAT(refusal([&] { return hollow.find(typed("body"), false); }),
              testing::HasSubstr("is empty"));
}

TEST(MeshFile, IsRefusedWithTheCause) {
  using testing::HasSubstr;
  EXPECT_THAT(mesh_refusal(listed_mesh({"0 0 0", "1 0 0", "2 0 0"}, {"2 0 1 2 3"})),
              HasSubstr("element 1 near (0, 0, 0) is degenerate"));
  EXPECT_THAT(mesh_refusal(edited(cube_mesh(2, false), "1 2 4 3", "1 2 3 4")),
              HasSubstr("degenerate"));
  EXPECT_THAT(
      mesh_refusal(edited(cube_mesh(3, false), "5 1 1 1 2 4 3 5 6 8 7", "6 1 1 1 2 3 5 6 7")),
      HasSubstr("unsupported cell type: the mesh has prisms"));
  EXPECT_THAT(mesh_refusal(listed_mesh({"0 0 0", "1 0 0", "0 1 1"}, {"2 0 1 2 3"})),
              HasSubstr("x-y plane"));
  EXPECT_THAT(mesh_refusal(listed_mesh({"0 0 0", "1 0 0"}, {"15 0 1"})), HasSubstr("no cells"));
  EXPECT_THAT(mesh_refusal(listed_mesh({"0 0 0", "1 0 0"}, {"2 0 1 2 3"})),
              HasSubstr("part.msh:11: element 1 uses node 3"));
  EXPECT_THAT(mesh_refusal("Point(1) = {0, 0, 0};\n"), HasSubstr("never runs scripts"));
}

TEST(MeshFile, IsRefusedWhereverItIsCutOff) {
  for (const char* name : {"binary.msh", "format_2.2.msh", "partitioned.msh"}) {
    const std::string bytes = saved_mesh(name);
    for (std::size_t size = 997; size < bytes.rfind("$EndElements"); size += 997) {
      EXPECT_THAT(mesh_refusal(bytes.substr(0, size)), testing::HasSubstr("truncated"))
          << name << " " << size;
    }
  }
}

TEST(MeshFile, GivesAMeshOrAMessageAfterRandomDamage) {
  const std::vector<std::string> samples{cube_mesh(3, true), cube_mesh(3, false),
                                         saved_mesh("binary.msh")};
  expect_property([&] {
    std::string bytes = *rc::gen::elementOf(samples);
    for (int k = 0; k < 3; ++k)
      bytes[*rc::gen::inRange<std::size_t>(0, bytes.size())] =
          *rc::gen::element('0', '9', '-', ' ', '\n', '\xFF');
    const std::string message = mesh_refusal(bytes);
    RC_ASSERT(message.empty() || message.rfind("part.msh", 0) == 0);
  });
}

TEST(MeshFile, WarnsOfPartsThatTouchWithoutSharingVertices) {
  const auto warnings = [](const char* corner) {
    return mesh_from(listed_mesh({"0 0 0", "1 0 0", "0 1 0", corner, "2 1 0", "1 2 0"},
                                 {"2 0 1 2 3", "2 0 4 5 6"}))
        .warnings;
  };
  EXPECT_THAT(warnings("0.5 0.5 0"), testing::ElementsAre(testing::HasSubstr("share no vertices")));
  EXPECT_THAT(warnings("0.6 0.6 0"), testing::IsEmpty());
  EXPECT_THAT(mesh_from(saved_mesh("partitioned.msh")).warnings, testing::IsEmpty());
}

TEST(MeshFile, NamesThePartsThatOverlap) {
  const LoadedMesh loaded = mesh_from(listed_mesh(
      {"0 0 0", "9 0 0", "0 9 0", "1 1 0", "2 1 0", "1 2 0"}, {"2 1 7 1 2 3", "2 1 8 4 5 6"}));
  EXPECT_THAT(loaded.warnings,
              testing::ElementsAre(testing::ContainsRegex(
                  "region 7 and the region 8 overlap near \\(.*BooleanFragments")));
}

TEST(MeshFile, WarnsOfAHangingVertexWithinOnePart) {
  EXPECT_THAT(mesh_from(listed_mesh({"0 0 0", "1 0 0", "1 1 0", "2 0 0", "1 0.4 0"},
                                    {"2 0 1 2 3", "2 0 2 4 5", "2 0 5 4 3"}))
                  .warnings,
              testing::ElementsAre(testing::HasSubstr("touch near (1, 0.4, 0)")));
}

TEST(MeshFile, TakesAThinFilmForNoGap) {
  EXPECT_THAT(mesh_from(listed_mesh({"0 0 0", "0 1 0", "1 0 0", "1 1 0", "1.00000001 0 0",
                                     "1.00000001 1 0", "2 0 0", "2 1 0"},
                                    {"3 0 1 3 4 2", "3 0 3 5 6 4", "3 0 5 7 8 6"}))
                  .warnings,
              testing::IsEmpty());
}

TEST(MeshFile, AdvisesToJoinFacesThatBelongToNoCell) {
  const Regions regions = mesh_from(listed_mesh({"0 0 0", "1 0 0", "0 1 0", "0.2 0 0", "0.4 0 0"},
                                                {"2 1 1 1 2 3", "1 1 5 4 5"}))
                              .regions;
  EXPECT_THAT(refusal([&] { return regions.find(typed("5"), true); }),
              testing::ContainsRegex("belong to no cell.*BooleanFragments"));
}

TEST(MeshFile, CallsTheWholeBodyAllUnlessAGroupHasThatName) {
  const Regions regions = mesh_from(cube_mesh(3, false)).regions;
  EXPECT_EQ(regions.find(typed("all"), false)[0].elements, 1);
  EXPECT_EQ(regions.find(typed("All"), true)[0].elements, 6);
  const Regions named = mesh_from(edited(cube_mesh(3, false), "west", "all")).regions;
  EXPECT_EQ(named.find(typed("all"), true)[0].elements, 1);
}

TEST(MeshFile, ReadsOldFormatsAndOddGroups) {
  const std::string square = cube_mesh(2, true);
  std::string with_returns = square;
  std::replace(with_returns.begin(), with_returns.end(), '\n', '\r');
  const std::string format_2_0 =
      edited(edited(square, "2.2 0 8", "2 0 8"), "1 2 \"east", "2 \"east");
  const std::string with_topology =
      edited(square, "$Nodes", "$Entities\n1 0 0 0\n1 0\n$EndEntities\n$Nodes");
  const std::string negative =
      edited(edited(square, "1 2 \"east", "1 -2 \"east"), "1 1 2 2 4", "1 1 -2 2 4");
  const std::string zero =
      edited(edited(square, "1 2 \"east", "1 0 \"east"), "1 1 2 2 4", "1 1 0 2 4");
  for (const std::string& bytes : {with_returns, format_2_0, with_topology, negative, zero})
    EXPECT_EQ(mesh_from(bytes).regions.find(typed("east"), true)[0].elements, 1) << bytes;
}

TEST(MeshFile, SplitsQuadrilateralsAmongTriangles) {
  const LoadedMesh loaded = mesh_from(
      listed_mesh({"0 0 0", "1 0 0", "1 1 0", "0 1 0", "2 0 0"}, {"3 0 1 2 3 4", "2 0 2 5 3"}));
  EXPECT_EQ(loaded.mesh.cells.count(), 3);
  EXPECT_EQ(loaded.warnings.size(), 1U);
}

}  // namespace orcon::tests
