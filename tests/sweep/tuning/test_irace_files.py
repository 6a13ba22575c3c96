"""The readers of irace's files."""

import random
import shutil
import subprocess
from pathlib import Path

import pytest

from sweep import InputError
from sweep.tuning.irace.parameters import read_configurations, read_parameters
from sweep.tuning.irace.scenario import read_scenario

PARAMETERS = """\
# A comment.
size.max  "--size "  i,log  (1, 1e3)     | mode %in% c("a", "b c")  # Another.
mode\t"--"\tc\t(a, "b c" , "d,e", "")
rate      "-r="      r      (-2^3, 0.125)
level     ""         o      (1.0, 010)
fixed     "-f "      c      (yes)

[forbidden]
rate > 0 & mode == "a"
[global]
digits = 3
"""
STARTS = 'mode rate size.max level\n"b c" 0.12344 10 1.0 # Rounded.\n"" -1 NA 010\n'
SCENARIO = """\
parameterFile <- './my #1.txt'  # A comment.
maxTime = 60 * 60;
deterministic = TRUE
seed = NA
.private = 1
firstTest = 5L
mpi = 0
"""


def written(folder, text, name="file.txt"):
    (folder / name).write_text(text)
    return folder / name


def test_parameters_and_starts_are_read(tmp_path):
    space = read_parameters(written(tmp_path, PARAMETERS))
    assert [
        (p.name, p.switch, p.kind, p.is_log, p.choices or p.bounds, p.condition)
        for p in space.parameters.values()
    ] == [
        ("size.max", "--size ", "i", True, (1, 1000), 'mode %in% c("a", "b c")'),
        ("mode", "--", "c", False, ("a", "b c", "d,e", ""), ""),
        ("rate", "-r=", "r", False, (-8, 0.125), ""),
        ("level", "", "o", False, ("1.0", "010"), ""),
        ("fixed", "-f ", "c", False, ("yes",), ""),
    ]
    assert [(line.number, line.text) for line in space.forbidden] == [(9, 'rate > 0 & mode == "a"')]
    assert [row for _, row in read_configurations(written(tmp_path, STARTS), space)] == [
        {"mode": "b c", "rate": 0.123, "size.max": 10, "level": "1.0"},
        {"mode": "", "rate": -1, "level": "010"},
    ]


def test_a_scenario_is_read_as_windows_saves_it(tmp_path):
    path = tmp_path / "scenario.txt"
    path.write_bytes(SCENARIO.replace("\n", "\r\n").encode("utf-16"))
    scenario = read_scenario(path)
    assert scenario.located("parameterFile") == tmp_path / "my #1.txt"
    assert [scenario.whole(key) for key in ("maxTime", "deterministic", "seed")] == [3600, 1, 0]
    assert scenario.unused() == ["firstTest"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("x -x i (1, 2)", "a switch in double quotes"),
        ('x-y "" i (1, 2)', "'x-y' is no name"),
        ('x "" f (1, 2)', "'f' is no type"),
        ('x "" i (3, 3)', "must be below"),
        ('x "" i (1.5, 3)', "must be whole"),
        ('x "" r (0,5, 1,5)', "two numbers"),
        ('x "" r (0, 9^9^9)', "two numbers"),
        ('x "" r,log (0, 1)', "cannot reach zero"),
        ('x "" r (1e-5, 1)', "over 4 decimal places"),
        ('x "" i (1, "min(first, 5)")', "dependent domains"),
        ('x "" c (a, a)', "listed twice"),
        ('x "" c (a,, b)', "separate the choices"),
        ('x "" c (a, b) |', "no condition"),
        ('first "" c (a)', "declared twice"),
        ("[globals]", "only sections"),
    ],
)
def test_a_bad_parameter_is_refused(tmp_path, line, message):
    with pytest.raises(InputError, match=f"file.txt, line 2: .*{message}"):
        read_parameters(written(tmp_path, f'first "" i (1, 9)\n{line}\n'))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("targetRunner <- function(experiment, scenario)", "R code is not supported"),
        ('source("other.txt")', "R code is not supported"),
        ('execDir = paste0("a", "b")', "R code is not supported"),
        ('targetEvaluator = "./evaluate"', "targetEvaluator is not supported"),
        ("capping = 1", "capping is not supported"),
        ("maxExperiment = 5", "maxExperiments"),
    ],
)
def test_what_a_scenario_cannot_have_is_refused_by_name(tmp_path, line, message):
    with pytest.raises(InputError, match=f"file.txt, line 2: .*{message}"):
        read_scenario(written(tmp_path, f"seed = 1\n{line}\n"))


def mutated(text, draw):
    pieces = [*"\"'\\#|(),=[]{}$\n\t\0 -^.é", "NA", "1e999", "9" * 30, "${x}", "%in%", "<-"]
    for _ in range(draw.randint(1, 3)):
        start = draw.randrange(len(text))
        text = text[:start] + draw.choice(["", *pieces]) + text[start + draw.choice([0, 0, 1, 8]) :]
    return text


@pytest.mark.parametrize("sample", [PARAMETERS, STARTS, SCENARIO], ids=["space", "starts", "keys"])
def test_a_damaged_file_is_read_or_refused_with_its_name(tmp_path, sample):
    space = read_parameters(written(tmp_path, PARAMETERS))
    readers = {PARAMETERS: read_parameters, SCENARIO: read_scenario}
    read = readers.get(sample, lambda path: list(read_configurations(path, space)))
    draw, refusals = random.Random(0), []
    for _ in range(400):
        try:
            read(written(tmp_path, mutated(sample, draw)))
        except InputError as error:
            refusals.append(str(error))
    assert 100 < len(refusals) < 390
    assert all(each.startswith(str(tmp_path / "file.txt")) for each in refusals)


IRACES_READING = """
for (file in list.files(system.file(package = "irace"), "^parameters.*txt", TRUE, TRUE, TRUE)) {
    read <- irace::readParameters(file)
    domains <- if (is.null(read[["domains"]])) read[["domain"]] else read[["domains"]]
    conditional <- sum(!sapply(read$conditions, isTRUE))
    kinds <- paste(read$types[read$names], collapse = "")
    counts <- c(length(read$names), read$nbFixed, conditional, sum(lengths(domains)))
    cat("read", file, kinds, counts, "\\n", sep = "\\t")
}
"""


@pytest.mark.outside
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs r-cran-irace")
def test_iraces_examples_are_read_as_irace_reads_them(tmp_path):
    output = subprocess.check_output(["Rscript", written(tmp_path, IRACES_READING)], text=True)
    rows = [line.split("\t")[1:-1] for line in output.splitlines() if line.startswith("read\t")]
    assert len(rows) >= 7
    for file, kinds, *counts in rows:
        ours = read_parameters(Path(file)).parameters.values()
        assert "".join(each.kind for each in ours) == kinds, file
        assert list(map(int, counts)) == [
            len(ours),
            sum(len(each.choices) == 1 for each in ours),
            sum(bool(each.condition) for each in ours),
            sum(len(each.choices or each.bounds) for each in ours),
        ], file
