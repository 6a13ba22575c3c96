"""Follows every remedy of a refusal, as a user would who pastes it into a shell."""

import re
import shlex


def offered(message):
    """The words of each command in a message."""
    return [shlex.split(line)[1:] for line in re.findall(r"(?m)^ +(sweep .*)$", message)]


def follow_remedies(command, *words):
    """Runs a command that must ask, and each command that it offers, which must all succeed.

    Gives the refusal, and how each of those ended. `command` is the fixture.
    """
    asked = command(*words)
    assert asked.status == 2, asked.out
    remedies = offered(asked.err)
    assert remedies, asked.err
    ended = [command(*remedy) for remedy in remedies]
    for remedy, end in zip(remedies, ended, strict=True):
        assert end.status == 0, f"{asked.err}\n{remedy} leads to\n{end.err}"
    return asked.err, ended
