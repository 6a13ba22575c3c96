"""Finds how each problem wants its solutions shown."""

from importlib import import_module
from importlib.util import find_spec

from sweep.config.groups import groups
from sweep.reports.views import ProblemView, Views


def problem_views() -> Views:
    modules = {problem: f"sweep.problems.{problem}.report" for problem in groups()["problem"]}
    return Views(
        {
            problem: import_module(module).VIEW if find_spec(module) else ProblemView()
            for problem, module in modules.items()
        }
    )
