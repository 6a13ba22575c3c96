"""Pins what is new: python -m tests.golden.record"""

from tests.golden import pins, trials
from tests.golden.defaults import defaults
from tests.golden.surface import surface

if __name__ == "__main__":
    pins.add("defaults", defaults())
    pins.add("surface", surface())
    new = [case for case in trials.CASES if case not in pins.read("trials")]
    pins.add("trials", {case: trials.run(case) for case in new})
