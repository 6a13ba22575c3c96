from tests.golden import pins
from tests.golden.surface import surface

CHANGED = """{}

Programs written against an earlier release rely on these. Keep the old name and signature working,
and add the new one beside it."""


def test_nothing_public_is_gone_or_has_changed():
    changes = pins.changes(pins.read("surface"), surface())
    assert not changes, CHANGED.format(changes)


def test_everything_public_is_pinned():
    assert not surface().keys() - pins.read("surface").keys(), pins.RECORD
