"""What a file leaves open, and the one refusal that asks it. docs/files.md shows an example."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sweep.support.errors import InputError

_BARE = re.compile(
    r"(?!(null|true|false|inf|nan)\Z)[a-z_][\w+./: -]*\w|[a-z]|[1-9]\d*", re.I | re.A
)


class Answer(NamedTuple):
    # What the user says by choosing it, such as "Add them up".
    meaning: str
    # By key, the text after its equals sign.
    overrides: Mapping[str, str]
    # The refusal that is known to follow, which no option settles.
    obstacle: str = ""

    @property
    def words(self) -> list[str]:
        return [f"{key}={text}" for key, text in self.overrides.items()]


class OpenQuestion(NamedTuple):
    doubt: str
    # The likeliest comes first.
    answers: Sequence[Answer]


class OpenQuestionsError(InputError):
    """Files can be read in several ways. Each answer has the overrides that choose it."""

    def __init__(self, questions: Sequence[OpenQuestion]) -> None:
        super().__init__(questions)
        self.questions = questions
        # The words after `sweep`, if the user typed any.
        self.command: Sequence[str] = ()

    def __str__(self) -> str:
        lines, numbers = [], dict[str, int]()
        if len(self.questions) > 1:
            lines.append(
                f"{len(self.questions)} questions are open. Each way on gives its own answer, "
                "and the first answer to the others."
            )
        for doubt, answers in self.questions:
            lines += ["", doubt] if lines else [doubt]
            for answer in answers:
                way_on = self._way_on(answer)
                if answer.obstacle:
                    lines.append(f"  - {answer.meaning}? Then mend this first: {answer.obstacle}")
                elif way_on in numbers:
                    lines.append(f"  - {answer.meaning}: see ({numbers[way_on]}).")
                else:
                    numbers[way_on] = len(numbers) + 1
                    lines += [f"  ({len(numbers)}) {answer.meaning}:", f"      {way_on}"]
        return "\n".join(lines)

    def _way_on(self, answer: Answer) -> str:
        if not self.command:
            return f"add {', '.join(map(repr, answer.words))}"
        kept = [w for w in self.command if w.lstrip("+").split("=")[0] not in answer.overrides]
        return " ".join(["sweep", *map(for_shell, [*kept, *answer.words])])


def for_shell(word: str) -> str:
    key, equals, text = word.partition("=")
    is_override = text and shlex.quote(key) == key
    return key + equals + shlex.quote(text) if is_override else shlex.quote(word)


def for_hydra(value: str | int | None, is_verbatim: bool = False) -> str:
    """The text that gives a key this one value. A verbatim key's text follows no grammar."""
    if value is None:
        return "null"
    text = str(value).replace("${", r"\${")
    quote = "'" if '"' in text else '"'
    if is_verbatim:
        is_bare = quote in text or not re.search(r"""\A(null\Z|['"])|,""", text)
        return text if is_bare else quote + text + quote
    if _BARE.fullmatch(text):
        return text
    text = re.sub(rf"(\\*)({quote}|\Z)", lambda m: 2 * m[1] + (m[2] and "\\" + m[2]), text)
    return quote + text + quote
