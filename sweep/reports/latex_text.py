"""Any text as LaTeX that pdflatex sets without further packages, and how wide it will be."""

import re
import unicodedata
from functools import cache

_MATH = {"±": r"\pm", "×": r"\times", "−": "-", "≥": r"\geq", "≤": r"\leq", "≠": r"\neq"}
_MATH |= {"≈": r"\approx", "→": r"\to", "←": r"\leftarrow", "↑": r"\uparrow", "↓": r"\downarrow"}
_MATH |= {"▲": r"\bigtriangleup", "▼": r"\bigtriangledown", "·": r"\cdot", "•": r"\bullet"}
_MATH |= {"†": r"\dagger", "‡": r"\ddagger", "∞": r"\infty", "✓": r"\surd", "✗": r"\times"}
_MATH |= {"φ": r"\varphi", "µ": r"\mu", "°": r"^\circ", "²": "^2", "³": "^3", "ο": "o"}
_SIGNS = (
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}"}
    | {"–": "--", "—": "---", "…": r"\dots{}", "‘": "`", "’": "'", "“": "``", "”": "''"}
    | {sign: sign for sign in "ßæÆœŒøØłŁ§£"}
    | {sign: f"${command}$" for sign, command in _MATH.items()}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = "αβγδεζηθικλμνξπρστυχψωΓΔΘΛΞΠΣΥΦΨΩ"
# Upper bounds in points, at the size of footnotes.
_WIDTHS = dict.fromkeys(" .,:;!'il[]|", 2.9) | dict.fromkeys("()fjrst", 3.4)
_WIDTHS |= dict.fromkeys("0123456789acegoz/*_–", 4.3) | dict.fromkeys("bdhknpquvxy", 4.8)
_WIDTHS |= dict.fromkeys("MW—…", 9.5) | dict.fromkeys("▲▼→←∞", 8.6)
_SHORT_NUMBER = re.compile(r"[0-9.,]{1,12}")
_OTHER_WIDTH, _BOLD = 7.2, 1.2
# A longer word may break anywhere, so that every text fits a column of this width.
LONGEST_WORD = 62.0


def escaped(text: str) -> str:
    return " ".join(map(_word, unicodedata.normalize("NFC", text).split()))


def width(text: str, is_bold: bool = False) -> float:
    return sum(map(_width, text)) * (_BOLD if is_bold else 1)


def _word(word: str) -> str:
    if _SHORT_NUMBER.fullmatch(word):
        return word
    joint = r"\allowbreak{}" if width(word) > LONGEST_WORD else ""
    # Two hyphens would become a dash.
    letters = (
        "-{}" if pair == "--" else _letter(pair[0]) for pair in re.findall("(?=(..?))", word)
    )
    return joint.join(letters)


@cache
def _letter(letter: str) -> str:
    if letter in _SIGNS or (letter.isascii() and letter.isprintable()):
        return _SIGNS.get(letter, letter)
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if letter.isupper() else name}$"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    # The standard fonts lack it, so its code stands for it.
    return f"(U+{ord(letter):04X})"


@cache
def _width(letter: str) -> float:
    code = _letter(letter)
    return width(code) if code.startswith("(U+") else _WIDTHS.get(letter, _OTHER_WIDTH)
