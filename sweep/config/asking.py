"""Gathers all that a command's files leave open, by reading them again with each answer.

So a reader only raises the first question that it meets, and every answer that is offered has
been tried.
"""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from sweep.config.grid import Grid
from sweep.config.request import parse_overrides
from sweep.support.errors import InputError
from sweep.support.questions import Answer, OpenQuestion, OpenQuestionsError
from sweep.tables.reading import collect_readings

Read = TypeVar("Read")
Requests = Sequence[list[Grid]]
_MOST_QUESTIONS = 12
# After this long with a large file, only the likeliest answers are still tried.
_PATIENCE_SECONDS = 15


def asking_once(read: Callable[[Requests], Read], requests: Requests) -> Read:
    def read_with(words: list[str]) -> Read:
        answers = parse_overrides(words)
        return read([[grid | answers for grid in request] for request in requests])

    try:
        return read(requests)
    except OpenQuestionsError as error:
        first = error.questions[0]
    # The account of the files stays that of the user's own command.
    with collect_readings():
        raise OpenQuestionsError(_Inquiry(read_with).starting_with(first))


def _in_any_row(question: OpenQuestion) -> str:
    return re.sub(r", row \d+:", ":", question.doubt)


class _Inquiry:
    def __init__(self, read: Callable[[list[str]], object]) -> None:
        self._read = read
        # Each question, with the overrides under which it first arose.
        self._met: list[tuple[OpenQuestion, Mapping[str, str]]] = []
        self._outcomes: dict[frozenset[str], InputError | None] = {}
        self._deadline = time.process_time() + _PATIENCE_SECONDS

    def starting_with(self, first: OpenQuestion) -> list[OpenQuestion]:
        self._met.append((first, {}))
        questions = []
        # The list grows as answers lead to further questions.
        for question, given in self._met:
            answers = [
                self._followed(answer, given, (question.doubt,), is_needed=not place)
                for place, answer in enumerate(question.answers)
            ]
            questions.append(OpenQuestion(question.doubt, answers))
        return questions

    def _followed(
        self, answer: Answer, given: Mapping[str, str], asked: tuple[str, ...], is_needed: bool
    ) -> Answer:
        """The answer, with the likeliest one that works to each question that follows it."""
        answer = answer._replace(overrides={**given, **answer.overrides})
        if not is_needed and time.process_time() > self._deadline:
            return answer
        error = self._outcome(answer)
        if not isinstance(error, OpenQuestionsError):
            return answer._replace(obstacle=str(error or "").partition("\n")[0])
        question = error.questions[0]
        if question.doubt in asked:
            return answer._replace(obstacle=question.doubt)
        if all(_in_any_row(question) != _in_any_row(each) for each, _ in self._met):
            if len(self._met) == _MOST_QUESTIONS:
                return answer
            self._met.append((question, answer.overrides))
        ends = []
        for each in question.answers:
            ends.append(self._followed(each, answer.overrides, (*asked, question.doubt), is_needed))
            if not ends[-1].obstacle:
                return ends[-1]._replace(meaning=answer.meaning)
        return ends[0]._replace(meaning=answer.meaning)

    def _outcome(self, answer: Answer) -> InputError | None:
        words = frozenset(answer.words)
        if words not in self._outcomes:
            try:
                self._read(answer.words)
            except InputError as error:
                # Its frames would keep the whole table.
                self._outcomes[words] = error.with_traceback(None)
            else:
                self._outcomes[words] = None
        return self._outcomes[words]
