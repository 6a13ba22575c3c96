"""Writes random 3-SAT formulas to train/ and test/, beside this file."""

import random
from pathlib import Path

# At 4.26 clauses for each variable, about half of the formulas can be satisfied.
VARIABLES, CLAUSES = 150, 639


def formula(name: str) -> str:
    draw = random.Random(name)
    lines = [f"p cnf {VARIABLES} {CLAUSES}"]
    for _ in range(CLAUSES):
        variables = draw.sample(range(1, VARIABLES + 1), 3)
        lines.append(" ".join(str(draw.choice((each, -each))) for each in variables) + " 0")
    return "\n".join(lines) + "\n"


for part, count in {"train": 50, "test": 100}.items():
    folder = Path(__file__).parent / part
    folder.mkdir(exist_ok=True)
    for number in range(count):
        (folder / f"{number:03}.cnf").write_text(formula(f"{part} {number}"))
