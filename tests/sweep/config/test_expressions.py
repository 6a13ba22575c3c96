"""The expressions of rules, against Python's own evaluation and against R's answers."""

import math
import random
from contextlib import suppress

import pytest

from sweep.config.expressions import parse


def number(rng, depth):
    if not depth or rng.random() < 0.3:
        return rng.choice(["a", "b", "x", "0", "1", "2", "3", "0.5", "2.5e-1"])
    one, other = number(rng, depth - 1), number(rng, depth - 1)
    joined = f"{one} {rng.choice(['+', '-', '*', '/', '//', '%'])} {other}"
    return rng.choice(
        [
            joined,
            joined,
            f"({joined})",
            f"-{one}",
            f"{one} ** 2",
            f"abs({one})",
            f"min({one}, {other})",
        ]
    )


def claim(rng, depth):
    if depth and rng.random() < 0.7:
        one, other = claim(rng, depth - 1), claim(rng, depth - 1)
        return rng.choice([f"{one} and {other}", f"{one} or {other}", f"not {one}", f"({one})"])
    one, other = rng.choices(["<", "<=", ">", ">=", "==", "!="], k=2)
    x, y, z = (number(rng, 2) for _ in range(3))
    texts = ["kind == 'sgd'", 'kind != "a b"', "kind in ('sgd', 'adam')", "kind not in ['a b']"]
    return rng.choice(
        [f"{x} {one} {y}", f"{x} {one} {y} {other} {z}", f"{x} in [{y}, {z}]", rng.choice(texts)]
    )


def test_it_agrees_with_python():
    rng, answers = random.Random(0), []
    for _ in range(2000):
        text = claim(rng, 3)
        values = {"a": rng.randint(-3, 3), "b": rng.randint(1, 4), "x": rng.uniform(-2, 2)}
        values["kind"] = rng.choice(["sgd", "adam", "a b"])
        with suppress(ZeroDivisionError):
            answers.append(eval(text, {}, values))
            assert parse(text).holds(values) == answers[-1], (text, values)
    assert min(answers.count(True), answers.count(False)) > 600


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("off == 1", False),
        ("off != 1", False),
        ("!(off == 1)", False),
        ("off == 1 | TRUE", True),
        ("!(off == 1 & FALSE)", True),
        ("!(off == 1 && TRUE)", False),
        ("off == 1 & TRUE", False),
        ("!(off == 1 | FALSE)", False),
        ("off %in% c(1, 2)", False),
        ("!(off %in% c(1, 2))", True),
        ("is.na(off + 1) & off is None & five is not None", True),
        ("five > 10", True),
        ("as.numeric(five) > 10", False),
        ("five %in% c(4, 5)", True),
        ("'1.0' == 1", False),
        ("'0.0001' %in% c(0.0001)", False),
        ("'1e-04' == 0.0001 & '0.001' == 0.001", True),
        ("'100000' == 100000", False),
        ("'10000' == 1e4 & '123456' == 123456L", True),
        ("! a.b == 3 | a.b == 2 & FALSE", True),
        ("-2^2 == -4 & 2^3^2 == 512 & -7 %% 3 == 2 & 2 * 7 %/% 2 == 6", True),
        ("1 / 0 == Inf & 9^9^9^9 == Inf & is.na(0 / 0)", True),
        ("`odd-name` == null & `odd-name` != 'a'", True),
    ],
)
def test_it_has_the_logic_of_r(text, expected):
    assert parse(text).holds({"five": "5", "a.b": 2, "odd-name": None}) is expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1", "write == to compare"),
        ("a == 'b", "not closed"),
        ("a == c(1, 2)", "%in%"),
        ("a b", "at 'b', write an operator"),
        ("", "at its end"),
        ("__import__('os')", "no function __import__"),
        ("(" * 4000 + "a" + ")" * 4000, "nests over 30"),
        ("not " * 2000 + "a", "nests over 30"),
        ("a" + "+a" * 4000, "nests over 30"),
        ("(1<" * 14 + "a" + "<1)" * 14, "too many chains"),
        ("a" * 10_001, "10,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_one_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text)


def test_any_text_is_refused_or_has_an_answer():
    rng, parsed = random.Random(1), 0
    pieces = "a t ( ) [ ] , ' ` c( min( int( str( in %in% not ! is None NA - ** ^ / %% < == & or"
    pieces = [*pieces.split(), "", " ", "1e999", "9" * 400, ".", "1L", "²", "٣", "\0", "'x'"]
    for _ in range(10_000):
        text = claim(rng, 1)
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(text) + 1)
            text = text[:place] + rng.choice(pieces) + text[place + rng.randint(0, 4) :]
        try:
            expression = parse(text)
        except ValueError:
            continue
        parsed += 1
        odd = [None, "5", "text", True, 0, -1.5, math.inf, math.nan, 2**62]
        assert expression.holds({name: rng.choice(odd) for name in expression.names}) in (0, 1)
    assert 500 < parsed < 9000
