"""What the manual shows is what the project has."""

import re
import shlex

from harness import ORCON, ROOT, ProgramTest


class Manual(ProgramTest):
    def test_each_worked_example_runs_without_a_warning(self):
        pages = "".join(page.read_text() for page in (ROOT / "doc" / "examples").glob("*.md"))
        commands = re.findall(r"^\./run (.*)", pages.replace("\\\n", ""), re.M)
        self.assertGreaterEqual(len(commands), 9)
        for command in commands:
            with self.subTest(command):
                file, *options = shlex.split(command)
                self.execute([ORCON, ROOT / file, "--output", self.output, *options])
                self.assertEqual(self.input_warnings(), [])

    def test_the_architecture_shows_the_extensions_that_the_tests_compile(self):
        page = (ROOT / "doc" / "architecture.md").read_text()
        for name in ("perfusion", "last_alternatives"):
            self.assertIn((ROOT / "examples" / "extensions" / f"{name}.cc").read_text(), page)

    def test_folders_include_only_what_their_namespaces_see(self):
        source = ROOT / "source"
        sees = {"core": {"core"}}
        for name, body in re.findall(r"^namespace (\w+) \{(.*)\}",
                                     (source / "namespaces.h").read_text(), re.M):
            below = re.findall(r"using namespace (\w+)", body)
            sees[name] = {name, "core"}.union(*(sees[other] for other in below))
        for file in (*source.glob("*/**/*.h"), *source.glob("*/**/*.cc")):
            included = set(re.findall(r'#include "(\w+)/', file.read_text()))
            self.assertLessEqual(included, sees[file.relative_to(source).parts[0]], file)
