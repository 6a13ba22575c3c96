"""What kind of value a config key holds, as its name tells."""

import re

# The keys that choose a task of the user's own. Each has its parameters under it.
OWN_TASKS = ("function", "program", "app")
# One of these names what a cell runs.
METHODS = ("algorithm", *OWN_TASKS)
# The groups that also take a user's own class, with the name of its base in `engine`.
OWN_CLASSES = {
    "problem": "ProblemSettings",
    "algorithm": "Algorithm",
    "network": "NetworkSettings",
    "demand": "DemandSettings",
}

_TEXT = re.compile(
    r"name|program|parse\..+|tracking\.experiment|.*(_columns?|\.(uri|address|sheet))"
)


def is_path(key: str) -> bool:
    """Whether a key names a file or a folder."""
    return bool(re.fullmatch(r"root|(tune\.test_)?instances|.*[._]path", key))


def is_text(key: str) -> bool:
    """Whether a key's value is the user's own text, which no grammar should reinterpret."""
    return is_path(key) or bool(_TEXT.fullmatch(key))


def with_addition_marked(key: str) -> str:
    """`+app.key` becomes `app.+key`: only an app tells a new key from a mistyped one.

    A function's parameter `digest` gets an underscore, since that key is its code's version.
    """
    key = re.sub(r"\A(\+*function\.digest)(?==|\Z)", r"\1_", key)
    return re.sub(r"\A\++app\.", "app.+", key)
