"""A command line with placeholders. It is split into words before any value is put in."""

import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from sweep.core.trial import show

_WORD = re.compile(r"""(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+""", re.DOTALL)
_NAME = r"[^\W\d][\w.-]*"
# `{{name}}` stands for the text `{name}`, and `${name}` is none of ours.
_PLACEHOLDER = re.compile(rf"\{{(\{{{_NAME}\}})\}}|(?<!\$)\{{({_NAME})\}}")
_OF_A_SHELL = re.compile(r"\|\|?|&&?|;|[12&]?>.*|<.+")


class Word(NamedTuple):
    text: str
    # The word is left out if any of these has no value.
    needs: frozenset[str] = frozenset()
    # A file whose path follows the text.
    file: object = None

    def names(self) -> list[str]:
        return [name for _, name in _PLACEHOLDER.findall(self.text) if name]

    def filled(self, values: Mapping[str, object]) -> str:
        return _PLACEHOLDER.sub(lambda found: found[1] or as_word(values[found[2]]), self.text)


@dataclass(frozen=True)
class Command:
    words: tuple[Word, ...]
    # Whether the last word names the file that the program gets as its input.
    has_input: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError."""
        text = text.replace("\\\n", " ")
        if _WORD.sub("", text).strip() or "\0" in text:
            raise ValueError("a quote is not closed, or a backslash ends it. Correct the command")
        written = _WORD.findall(text)
        if has_input := written[-2:-1] == ["<"]:
            del written[-2]
        if sign := next((w for w in written if w == "<" or _OF_A_SHELL.fullmatch(w)), None):
            raise ValueError(
                f"no shell reads the command, so {sign} has no meaning. Its output is kept "
                "anyway, and it may end in < FILE. Put anything more in a script"
            )
        words = tuple(_words(written))
        if not words or not words[0].text or words[0].needs:
            raise ValueError("it must start with the program's name, without a placeholder")
        return cls(words, has_input)

    def names(self) -> list[str]:
        return list(dict.fromkeys(name for word in self.words for name in word.names()))

    def without(self, names: set[str]) -> Self:
        kept = tuple(word for word in self.words if not word.needs & names)
        has_input = self.has_input and not self.words[-1].needs & names
        return replace(self, words=kept, has_input=has_input)

    def script_names(self) -> list[str]:
        """The placeholders that stand within the script of `sh -c`."""
        for shell, switch, script in zip(self.words, self.words[1:], self.words[2:], strict=False):
            name = shell.text or str(getattr(shell.file, "name", ""))
            if re.fullmatch(r"(.*/)?(ba|da|z|k)?sh -\w*c", f"{name} {switch.text}"):
                return script.names()
        return []

    def as_text(self, words: list[str]) -> str:
        """The filled words, as they would be typed."""
        if self.has_input:
            return f"{shlex.join(words[:-1])} < {shlex.quote(words[-1])}"
        return shlex.join(words)


def as_word(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(as_word, value))
    return show(value) if isinstance(value, bool | float) else str(value)


def _words(written: list[str]) -> Iterator[Word]:
    for group in _groups(written):
        words = [Word("".join(shlex.split(each))) for each in group]
        needs = frozenset(name for word in words for name in word.names())
        yield from (word._replace(needs=needs) for word in words)


def _groups(written: list[str]) -> Iterator[list[str]]:
    """The words that are left out together: those in brackets, or a switch and its value."""
    place = 0
    while place < len(written):
        word, rest = written[place], written[place:]
        size = next((n + 1 for n, each in enumerate(rest) if each.endswith("]")), 0)
        inside = " ".join(rest[:size])[1:-1]
        is_list = size == 1 and "," in word
        if word.startswith("[") and Word(inside).names() and not is_list:
            yield _WORD.findall(inside)
        else:
            is_switch = word.startswith("-") and word != "--" and not Word(word).names()
            value = rest[1] if is_switch and rest[1:] and "=" not in word else ""
            size = 2 if Word(value).names() and not value.startswith(("-", "[")) else 1
            yield rest[:size]
        place += size
