"""orcon as a solver of .nl files."""

import itertools
import os
import random
import re
import subprocess
import sys
from math import exp, inf, log

from harness import ORCON, PROVE, ProgramTest
from nl_files import ABS, EXP, LOG, Model, apply, read_solution

FREE, POSITIVE = (-inf, inf), (0, inf)

# In the layout of Pyomo's writer: maximise 3 a + 2 b + 4 c with a binary c, where
# a + b + 2 c <= 4 and a - b >= -1, 0 <= a <= 1.5 and b >= 0.
WITH_LINEAR_PARTS = """g3 1 1 0\t# problem unknown
 3 2 1 0 0 \t# vars, constraints, objectives, ranges, eqns
 0 0 0 0 0 0\t# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0\t# network constraints: nonlinear, linear
 0 0 0 \t# nonlinear vars in constraints, objectives, both
 0 0 0 1\t# linear network variables; functions; arith, flags
 1 0 0 0 0 \t# discrete variables: binary, integer, nonlinear (b,c,o)
 5 3 \t# nonzeros in Jacobian, obj. gradient
 4 1\t# max name lengths: constraints, variables
 0 0 0 0 0\t# common exprs: b,c,o,c1,o1
C0\t#room\nn0\nC1\t#lead\nn0\nO0 1\t#gain\nn0\nx0\t# initial guess
r\n1 4\n2 -1\nb\n0 0 1.5\n2 0\n0 0 1\nk2\n2\n4
J0 3\n0 1\n1 1\n2 2\nJ1 2\n0 1\n1 -1\nG0 3\n0 3\n1 2\n2 4
"""


def with_duals(sign=1, limits=(1, 1, 2)):
    """Each row holds the point back, and the variables do not meet."""
    model = Model(FREE, FREE, FREE, (5, inf), start={2: 1})
    a, b, c, d = model.x
    model.objective = sign * (a**2 + (b - 3)**2 + apply(EXP, c) + 2 * d)
    model.maximizes = sign < 0
    model.require(limits[0], a, inf)
    model.require(-inf, b**3, limits[1])
    model.require(limits[2], 2 * c, limits[2])
    return model


def equilibrium():
    """y is 2 x - 1, cut off at 0 and 2."""
    model = Model(FREE, (0, 2))
    x, y = model.x
    model.objective = (x - 2)**2 + (y - 2.5)**2
    model.complement(y - model.define(2 * x - 1), 1)
    return model


def with_imported_function():
    text = equilibrium().content().decode()
    return text.replace(" 0 0 0 1\n", " 0 1 0 1\n").replace("V2", "F0 0 1 gsl_erf\nV2")


class AmplTest(ProgramTest):
    def write(self, model, binary=False):
        file = self.folder / "model.nl"
        file.write_bytes(model.content(binary) if isinstance(model, Model) else model.encode())
        return file

    def call(self, model, *arguments, binary=False, status=0, **options):
        self.write(model, binary)
        self.last = self.execute([ORCON, "model", "-AMPL", *arguments], status, **options)

    def answer(self, model, *arguments, **options):
        self.call(model, *arguments, **options)
        return read_solution(self.folder / "model", len(model.x), len(model.rows))

    def code(self):
        return int(re.search(r"objno 0 (\d+)", (self.folder / "model.sol").read_text())[1])

    def assert_all_near(self, values, expected, delta=1e-7):
        self.assertEqual(len(values), len(expected))
        for value, wanted in zip(values, expected):
            self.assertAlmostEqual(value, wanted, delta=delta, msg=values)


class SolutionFiles(AmplTest):
    def test_the_library_reads_values_and_duals_in_both_senses_and_forms(self):
        for sign, binary in itertools.product((1, -1), (False, True)):
            message, x, duals = self.answer(with_duals(sign), binary=binary)
            self.assertRegex(message, r"^orcon \d")
            self.assert_all_near(x, [1, 1, 1, 5])
            self.assert_all_near(duals, [2 * sign, -4 / 3 * sign, exp(1) / 2 * sign])
            self.assertEqual({path.name for path in self.folder.iterdir()},
                             {"model.nl", "model.sol"})

    def test_a_dual_is_what_a_higher_limit_adds_to_the_objective(self):
        for sign in (1, -1):
            duals = self.answer(with_duals(sign))[2]
            before = self.solve(self.folder / "model.nl")["objective"]
            for row, dual in enumerate(duals):
                limits = [limit + 1e-5 * (k == row) for k, limit in enumerate((1, 1, 2))]
                after = self.solve(self.write(with_duals(sign, limits)))["objective"]
                self.assertAlmostEqual((after - before) / 1e-5, dual, delta=1e-3)

    def test_the_duals_of_bounds_are_suffixes(self):
        self.call(with_duals())
        found = re.search(r"ipopt_zL_out\n3 (\S+)", (self.folder / "model.sol").read_text())
        self.assertAlmostEqual(float(found[1]), 2, delta=1e-7)

    def test_each_verdict_has_its_range_of_codes(self):
        self.call(equilibrium(), "prove_global=true")
        self.assertEqual(self.code(), 0)
        self.call(with_duals())
        self.assertEqual(self.code(), 1)
        impossible = equilibrium()
        impossible.require(1, impossible.x[1] - impossible.x[0], inf)
        impossible.require(0, impossible.x[0], inf)
        self.call(impossible)
        self.assertEqual(self.code(), 200)
        endless = equilibrium()
        endless.objective = -endless.x[0]
        self.call(endless)
        self.assertEqual(self.code(), 300)
        self.call(with_duals(), "timelim=1e-9")
        self.assertIn(self.code(), (400, 401))


class Calls(AmplTest):
    def test_version_and_options_are_listed(self):
        self.assertRegex(self.execute([ORCON, "-v"]).stdout, r"^orcon \d+\.\d+\.\d+")
        self.assertRegex(self.execute([ORCON, "-="]).stdout, r"(?m)^time_limit ")

    def test_arguments_come_after_the_environment(self):
        environment = {**os.environ, "orcon_options": "prove_global true output='out'"}
        self.call(equilibrium(), env=environment)
        self.assertEqual(self.summary()["status"], "optimal")
        self.call(equilibrium(), "prove_global=false", env=environment)
        self.assertEqual(self.summary()["status"], "stationary")

    def test_ipopt_options_may_have_equals_signs(self):
        for value in ("max_iter=100", '"max_iter=100; tol=1e-9"'):
            self.call(equilibrium(), f"ipopt_options={value}", "output=out",
                      env={**os.environ, "orcon_options": f"ipopt_options={value} effort=2"})
            self.assertIn("Ipopt options = max_iter=100",
                          (self.output / "parameters.prm").read_text())

    def test_bad_options_are_named(self):
        for option, words in (("time_limt=3", "time_limit"), ("time_limit=soon", "soon"),
                              ("effort", "has no value")):
            self.call(equilibrium(), option, status=2)
            self.assertIn(words, self.last.stderr)
            self.assertFalse((self.folder / "model.sol").exists())


class Models(AmplTest):
    def test_complementarity_with_two_bounds_and_a_defined_variable(self):
        for binary in (False, True):
            summary = self.solve(self.write(equilibrium(), binary), PROVE)
            self.assertEqual(summary["status"], "optimal")
            self.assert_close(summary["objective"], 0.25)

    def test_complementarity_with_one_bound_of_either_kind(self):
        for sign in (1, -1):
            model = Model(FREE, (1, inf) if sign > 0 else (-inf, -1))
            x, y = model.x
            model.objective = apply(EXP, x) + (sign * y - 3)**2
            model.complement(y - sign * (x + 3), 1)
            self.assert_all_near(self.answer(model)[1],
                                 [-0.35173371125, sign * 2.64826628875])

    def test_linear_parts_binaries_and_names(self):
        (self.folder / "model.col").write_text("a\nb['x,y']\nc\n")
        (self.folder / "model.row").write_text("room\nlead\ngain\n")
        summary = self.solve(self.write(WITH_LINEAR_PARTS), PROVE)
        self.assertEqual((summary["status"], summary["sense"]), ("optimal", "max"))
        self.assert_close(summary["objective"], 9.5)
        self.assert_close(summary["upper_bound"], 9.5)
        self.assertEqual(list(summary["variables"]), ["a", "b['x,y']", "c"])
        self.assertEqual(list(summary["duals"]), ["room", "lead"])

    def test_integers_match_an_enumeration(self):
        draw = random.Random(1)
        for curve in (lambda term: term**2, lambda term: term**4):
            for _ in range(4):
                weights = [[draw.uniform(-1, 1) for _ in range(4)] for _ in range(4)]

                def misfit(x):
                    return sum(curve(sum(w * v for w, v in zip(row, x)) + 2 * row[3])
                               for row in weights)

                model = Model((-2, 2), (0, 3), (-1.5, 1.5), whole=3)
                model.objective = misfit(model.x)
                best = min(itertools.product(range(-2, 3), range(4), range(-1, 2)), key=misfit)
                self.assertEqual(self.answer(model)[1], list(best))

    def test_the_start_is_used_where_zero_is_undefined(self):
        model = Model(FREE, start={0: 7})
        model.objective = model.x[0] - 2 * apply(LOG, model.x[0] - 5)
        self.assert_close(self.solve(self.write(model))["objective"], 7 - 2 * log(2))

    def test_methods_studies_and_ranks_agree(self):
        file = self.write(equilibrium())
        for settings, ranks in ((["Solver/Method = direct KS"], 1), ([PROVE], 2),
                                (["Study/Starts = 3", "Variables/Start lower = -3",
                                  "Variables/Start upper = 3"], 2)):
            self.assert_close(self.solve(file, *settings, ranks=ranks)["objective"], 0.25)
        alone = self.solve(self.write(with_duals()))
        self.assertEqual(self.solve(file, ranks=2)["variables"], alone["variables"])

    def test_the_written_parameters_repeat_the_run(self):
        first = self.solve(self.write(with_duals(-1)))
        self.assertEqual(self.solve(self.output / "parameters.prm")["objective"],
                         first["objective"])

    def test_a_defined_variable_in_a_proof_and_a_comparison_as_a_number(self):
        model = Model(FREE)
        x = model.x[0]
        model.objective = x**2 + model.define((x - 2)**2)
        summary = self.solve(self.write(model), PROVE)
        self.assertEqual((summary["status"], summary["objective"]), ("optimal", 2))
        less = 22
        model.objective = (x - 5)**2 + 10 * apply(less, x, 10)
        self.assert_close(self.solve(self.write(model))["objective"], 10)

    def test_a_corner_gets_a_warning(self):
        model = equilibrium()
        model.objective = model.objective + apply(ABS, model.x[0])
        self.solve(self.write(model))
        self.assertIn("'abs' jumps", self.last.stderr)


class Refusals(AmplTest):
    def refusal(self, content):
        (self.folder / "model.nl").write_bytes(content)
        error = self.execute([ORCON, "model", "-AMPL"], 2).stderr
        self.assertIn("model.nl", error)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["model.nl"])
        return error

    def test_a_file_that_is_cut_off(self):
        for binary in (False, True):
            content = equilibrium().content(binary)
            for size in range(0, len(content) - 4, 19):
                self.refusal(content[:size])

    def test_a_garbled_file(self):
        content = equilibrium().content()
        for old, new in ((b"v1", b"v9"), (b"o5", b"o99"), (b"5 3 2", b"5 3 7"), (b"n2.0", b"nx"),
                         (b" 2 1 1 0 0", b" 2000000000 1 1 0 0"), (b"k1\n1", b"k1\n5"),
                         (b"V2 0 0\no1\no2\nv0", b"V2 0 0\no1\no2\nv2"), (b"C0", b"C1")):
            self.assertIn(old, content)
            self.refusal(content.replace(old, new, 1))

    def test_what_cannot_be_solved_is_named(self):
        self.assertIn("gsl_erf", self.refusal(with_imported_function().encode()))
        wide = Model(POSITIVE, whole=1)
        wide.objective = wide.x[0]**2
        self.assertIn("integer variable '_svar[1]'", self.refusal(wide.content()))

    def test_no_library_beside_the_file_is_loaded(self):
        source = self.folder / "loud.cc"
        source.write_text('#include <cstdio>\nauto* file = std::fopen("loaded", "w");\n')
        library = self.folder / "amplfunc.dll"
        subprocess.run(["c++", "-shared", "-fPIC", source, "-o", library], check=True)
        for setting in ({}, {"AMPLFUNC": str(library)}, {"ampl_funclibs": str(library)}):
            self.call(equilibrium(), env={**os.environ, **setting})
            self.call(with_imported_function(), status=2, env={**os.environ, **setting})
            self.assertFalse((self.folder / "loaded").exists())
        self.execute([sys.executable, "-c", f"import ctypes; ctypes.CDLL('{library}')"])
        self.assertTrue((self.folder / "loaded").exists())
