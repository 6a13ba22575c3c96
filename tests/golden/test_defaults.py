from tests.golden import pins
from tests.golden.defaults import defaults

CHANGED = """{}

Users' campaign files name these keys and options, so they must stay. A trial's id leaves out the
settings that are at their defaults, so after a change of default, stale trials would be reused.
Restore the default, and offer the new value as a preset under a new name."""


def test_no_key_is_gone_and_no_default_has_changed():
    changes = pins.changes(pins.read("defaults"), defaults())
    assert not changes, CHANGED.format(changes)


def test_every_default_is_pinned():
    assert not defaults().keys() - pins.read("defaults").keys(), pins.RECORD
