"""Meshes as Gmsh writes them, from a drawing without physical groups."""

from harness import ProgramTest

SQUARE = 'SetFactory("OpenCASCADE");\nRectangle(7) = {0, 0, 0, 2, 1};\n'
BOX = 'SetFactory("OpenCASCADE");\nBox(7) = {0, 0, 0, 2, 1, 1};\n'
BRICKS = "Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{:};\n"
# An insulated body that is heated by 1 has the temperature t, so J is its size over 6.
PROBLEM = """set Problem = heat control
subsection Mesh
  set File = part.msh
end
subsection Time
  set End time = 1
  set Steps = 4
end
subsection Control u
  set Region = all
end
subsection Objective
  set Desired state = 0
end
subsection Constraints
  set List = u = 1
end
"""


class Meshes(ProgramTest):
    def mesh(self, drawing, *options):
        (self.folder / "part.geo").write_text(drawing)
        (self.folder / "part.prm").write_text(PROBLEM)
        self.execute(["gmsh", "-3", "-clscale", "2", "part.geo", "-o", "part.msh", *options])
        return self.folder / "part.prm"

    def test_every_format_has_entities_for_regions(self):
        for options in (["-format", "msh1"], ["-format", "msh22"], ["-format", "msh22", "-bin"],
                        ["-format", "msh40"], ["-format", "msh41", "-bin"], ["-part", "3"]):
            with self.subTest(options):
                summary = self.solve(self.mesh(SQUARE, *options), "Control u/Region = 7")
                self.assert_close(summary["objective"], 2 / 6)
                self.assertEqual(summary["warnings"], [])

    def test_elements_of_any_order_are_read_by_their_corners(self):
        for drawing in (SQUARE, SQUARE + BRICKS, BOX, BOX + BRICKS + "Transfinite Volume{7};\n"):
            for order, incomplete in (("4", "1"), ("6", "0")):
                with self.subTest((drawing, order)):
                    file = self.mesh(drawing, "-order", order, "-setnumber",
                                     "Mesh.SecondOrderIncomplete", incomplete)
                    self.assert_close(self.solve(file)["objective"], 2 / 6)

    def test_all_is_also_the_whole_boundary(self):
        # The walls follow the temperature t, which the source alone would give.
        file = self.mesh(BOX + BRICKS + "Transfinite Volume{7};\nPhysical Volume(1) = {7};\n")
        walls = ("Boundary all/Type = fixed", "Boundary all/Temperature = t",
                 "Heat equation/Conductivity = 1e6", "Constraints/List = u = 0",
                 "Mesh/Refinements = 1")
        self.assert_close(self.solve(file, *walls, ranks=2)["objective"], 2 / 6, 1e-4)

    def test_a_control_needs_no_region_if_the_mesh_offers_no_choice(self):
        summary = self.solve(self.mesh(SQUARE), "Control u/Region =")
        self.assert_close(summary["objective"], 2 / 6)
        self.assertIn("heats the whole body", summary["warnings"][0])
        file = self.mesh(SQUARE + "Physical Surface(1) = {7};\n")
        helper = self.solve(file, "Control u/Region =")
        self.assertEqual(helper["objective"], 0)
        self.assertIn("give it a Region or a Boundary", helper["warnings"][0])
        heater = self.command(file, "Control u/Region =", "Control u/Power = 1")
        self.assertIn("needs either a Region or a Boundary", self.execute(heater, status=2).stderr)
        idle = self.solve(self.mesh(SQUARE), "Control u/Region =", "Control u/Gain = 0")
        self.assertEqual(idle["objective"], 0)

    def test_check_prints_sizes_and_extents(self):
        text = self.execute([*self.command(self.mesh(BOX)), "--check"]).stdout
        self.assertRegex(text, r"region 7: \d+ cells, volume 2, x from 0 to 2, y from 0 to 1, z f")
        self.assertRegex(text, r"boundary all: \d+ faces, area 10,")

    def test_partitions_keep_their_groups_and_one_alone_is_refused(self):
        named = SQUARE + 'Physical Surface("plate") = {7};\n'
        file = self.mesh(named, "-part", "3", "-setnumber", "Mesh.PartitionOldStyleMsh2", "0")
        self.assert_close(self.solve(file, "Control u/Region = plate")["objective"], 2 / 6)
        self.mesh(named, "-part", "2", "-part_split")
        refusal = self.execute(self.command(file, "Mesh/File = part_2.msh"), status=2).stderr
        self.assertIn("part 1 is missing", refusal)

    def test_solids_draw_a_warning_until_they_are_joined(self):
        for second, complaint in (("Box(8) = {2, 0.2, 0.3, 1, 0.5, 0.5};", "touch"),
                                  ("Sphere(8) = {1, 0.5, 0.5, 0.3};", "overlap")):
            warning, = self.solve(self.mesh(BOX + second + "\n"))["warnings"]
            self.assertIn(f"the region 7 and the region 8 {complaint} near (", warning)
            joined = BOX + second + "\nBooleanFragments{Volume{7, 8}; Delete;}{}\n"
            self.assertEqual(self.solve(self.mesh(joined))["warnings"], [])
