"""What a user can say about any file, and the questions that such options answer."""

from collections.abc import Mapping

from engine.core.settings import Settings, Verbatim
from sweep.support.questions import Answer, OpenQuestion, OpenQuestionsError, for_hydra, for_shell
from sweep.tables.numbers import Mark

_MOST_ANSWERS = 5
Options = Mapping[str, str | int | None]
# By what each answer means, the options that give it. The likeliest comes first.
Answers = Mapping[str, Options]


class FileSettings(Settings):
    """A file, and what cannot always be told from its contents."""

    path: str
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: str | None = None
    # The row's number, as a spreadsheet shows it.
    header_row: int | None = None


class SheetlessFile(FileSettings):
    """One for which no key is named `sheet`, such as a network's second table."""


def overrides(file: Settings, group: str, options: Options) -> dict[str, str]:
    """An option without a dot is one of the file's own, which stand under `group`."""
    texts = {}
    for option, value in options.items():
        field = type(file).model_fields.get(option)
        is_verbatim = any(isinstance(mark, Verbatim) for mark in field.metadata) if field else False
        texts[option if "." in option else f"{group}.{option}"] = for_hydra(value, is_verbatim)
    return texts


def question(file: Settings, group: str, doubt: str, answers: Answers) -> OpenQuestionsError:
    likeliest = [
        Answer(meaning[0].upper() + meaning[1:], overrides(file, group, options))
        for meaning, options in list(answers.items())[:_MOST_ANSWERS]
    ]
    return OpenQuestionsError([OpenQuestion(doubt, likeliest)])


def setting(file: Settings, group: str, options: Options) -> str:
    """For a warning: the words to add to the command."""
    texts = overrides(file, group, options)
    return " ".join(for_shell(f"{key}={text}") for key, text in texts.items())
