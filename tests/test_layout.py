"""Rules of the layout that import-linter does not check."""

import ast
from collections import Counter

from tests.paths import ROOT


def test_no_two_classes_share_a_name():
    names = Counter()
    for folder in ("engine", "sweep", "scripts"):
        for path in (ROOT / folder).rglob("*.py"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            names.update(node.name for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_tests_mirror_the_packages():
    for package in ("engine", "sweep"):
        for path in (ROOT / "tests" / package).rglob("test_*.py"):
            assert (ROOT / path.parent.relative_to(ROOT / "tests")).is_dir(), path
