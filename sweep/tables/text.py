"""From a file's bytes to its text.

The code page is worked out here, because a table has too few accented letters for a statistical
guess: charset-normalizer and chardet each misread about a third of the short tables that we tried,
without a sign of doubt. We keep every reading that makes sense, and ask when there are several.
"""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from engine.core.spelling import suggest
from sweep.support.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows' Western, Central European, Cyrillic and Greek.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253")
_TYPOGRAPHY = "’–—“”„«»\xa0"
_SAMPLE = 2**20


@dataclass(frozen=True)
class Decoded:
    text: str
    # For a file that is not Unicode: the code pages that fit it. The first one gave `text`.
    code_pages: tuple[str, ...] = ()
    encoding: str | None = None

    def readings(self, part: str) -> dict[str, str]:
        """Each thing that a part of the text may say, with a code page in which it does."""
        if not self.code_pages or part.isascii():
            return {}
        raw = part.encode(self.code_pages[0], "replace")
        return {raw.decode(page, "replace"): page for page in reversed(self.code_pages)}

    def is_doubtful(self, part: str) -> bool:
        """Whether the code page matters to it and is unsure, or is none that we know."""
        readings = self.readings(part)
        return len(readings) > 1 or (bool(readings) and any(map(_garbled, part.split())))


def read_bytes(path: str | Path, limit: int) -> bytes:
    file = Path(path).expanduser()
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if file.stat().st_size <= limit:
            with file.open("rb") as stream:
                # A pipe or a device has no size to ask for.
                data = stream.read(limit + 1)
            if len(data) <= limit:
                return data
    except FileNotFoundError:
        siblings = [other.name for other in file.parent.glob(f"*{file.suffix}")]
        hint = suggest(file.name, siblings) if siblings else "Check the path."
        raise InputError(f"{path}: no such file. {hint}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}. Check the path.") from None
    raise InputError(f"{path} is over the limit of {limit // 2**20} MB. Use a smaller file.")


def decode(data: bytes, path: str | Path, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else by `encoding`, else by what fits."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if not known and b"\0" in data[:4]:
        known = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(known or "utf-8").replace("\ufeff", "").rstrip("\x1a\0")
        decoded = Decoded(text, encoding=known or "utf-8")
    except UnicodeDecodeError as error:
        pages = [] if known or _mostly_utf8(data) else _fitting_code_pages(data)
        if not pages:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: a byte here is not {error.encoding} text. "
                "Mend that line, or save the file again as UTF-8."
            ) from None
        decoded = Decoded(data.decode(pages[0]), tuple(pages), pages[0])
    except (LookupError, UnicodeError):
        raise InputError(f"{path}: '{known}' is no encoding. Try utf-8 or cp1252.") from None
    if "\0" in decoded.text:
        raise InputError(f"{path} is not a text file. Save it as UTF-8 text.")
    return decoded


def _mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with stray bytes, which any code page would garble."""
    text = data.decode("utf-8", "replace")
    return 2 * text.count("\ufffd") <= len(re.findall(r"[^\x00-\x7f]", text))


def _fitting_code_pages(data: bytes) -> list[str]:
    """The code pages in which the fewest words look garbled."""
    words = {word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data[:_SAMPLE]) if len(word) > 1}
    garbled = {}
    for page in _CODE_PAGES:
        if "\ufffd" not in data.decode(page, "replace"):
            garbled[page] = sum(_garbled(word.decode(page)) for word in words)
    return [page for page, count in garbled.items() if count == min(garbled.values())]


def _garbled(word: str) -> bool:
    """Whether a word mixes scripts, symbols or cases, or is all accents."""
    if word.isascii():
        return False
    scripts = set()
    for sign in word:
        is_punctuation = not sign.isalpha() and (sign.isascii() or sign in _TYPOGRAPHY)
        if not is_punctuation:
            # A character's name starts with its script, as in LATIN SMALL LETTER A.
            scripts.add(unicodedata.name(sign, "?").split()[0])
    all_accents = scripts == {"LATIN"} and len(word) > 3 and not re.search("[A-Za-z]", word)
    # Chinese or Korean text, read as Cyrillic or Greek, changes case every letter or two.
    rises = sum(one.islower() and other.isupper() for one, other in pairwise(word))
    return len(scripts) > 1 or all_accents or (rises > 1 and 4 * rises >= len(word))
