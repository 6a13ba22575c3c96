import pytest

from engine.core.spelling import nearest, suggest

KEYS = ["seed", "horizon", "algorithm.population", "algorithm.mutation_rate", "network.nodes"]
OTHERS = ["all", "sus", "lr", "B", "data/links.csv"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("horizn", "horizon"),
        ("SEED", "seed"),
        ("algoritm.population", "algorithm.population"),
        ("algorithm.pop", "algorithm.population"),
        ("algorithm.rate", "algorithm.mutation_rate"),
        ("population", "algorithm.population"),
        ("populaton", "algorithm.population"),
        ("network.horizon", "horizon"),
        ("rl", "lr"),
        ("sos", "sus"),
        ("Bb", "B"),
        ("data/link.csv", "data/links.csv"),
        ("algorithm.colour", None),
        ("algorithm.mutation_rate.x.y", None),
        ("network.size", None),
        ("data/sales.csv", None),
        ("root=a", None),
        ("A", None),
        ("", None),
    ],
)
def test_only_a_close_name_is_offered(typed, meant):
    assert nearest(typed, KEYS + OTHERS) == meant


def test_few_choices_are_listed_and_many_are_counted():
    many = [f"Store {number}" for number in range(31)]
    assert suggest("nuot", ["out", "nout"]) == "Did you mean 'nout'? Choose from: out, nout."
    assert suggest("nuot", ["nout"]) == "Did you mean 'nout'?"
    assert suggest("kanban", ["out", "nout"]) == "Choose from: out, nout."
    assert suggest("stor 12", many) == "Did you mean 'Store 12'?"
    assert suggest("Depot", many[1:]).endswith("Store 29, Store 30.")
    assert suggest("Depot", many) == "None of the 31 choices is close to it."
    assert suggest("Depot", many, "See the list.") == "See the list."
    assert suggest("Depot", []) == "There is none to choose from."
