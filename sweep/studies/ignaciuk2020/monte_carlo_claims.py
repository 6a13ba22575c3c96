"""What the paper concludes from its Table 7."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from sweep.analysis.dataset import Dataset
from sweep.analysis.scores import mean_over
from sweep.analysis.statistics import Series, minus
from sweep.studies.claim import Claim, Comparison, as_run
from sweep.studies.ignaciuk2020.margins import FITNESS
from sweep.studies.published import published_row

NODES, GAMMA, PHI = "network.nodes", "objective.gamma", "objective.phi"
_SMALL, *_LARGER = _SIZES = (3, 10, 21)
_EVEN, *_POLARISED = _WEIGHTS = ((1, 1), (1, 10), (10, 1))


@as_run
def monte_carlo_claims(data: Dataset) -> Iterator[Claim]:
    leads = {nodes: _mean_lead(data, nodes, _WEIGHTS) for nodes in _SIZES}
    similar = max(_published_leads(_SMALL))
    yield Claim(
        f"At {_SMALL} nodes, the GA is little better than Monte Carlo",
        f"The results are similar. The GA leads by at most {similar:.4f} in fitness.",
        [leads[_SMALL]],
        FITNESS,
        "at most",
        threshold=similar,
    )
    for nodes in _LARGER:
        theirs = fmean(_published_leads(nodes))
        reported = f"The GA leads by {theirs:.3f} in fitness, as a mean over the weights."
        yield Claim(f"The GA beats Monte Carlo at {nodes} nodes", reported, [leads[nodes]], FITNESS)
    yield Claim(
        "The GA's lead over Monte Carlo grows with the network",
        "The larger the network, the greater the gain over Monte Carlo.",
        [
            _gain(f"the growth of the lead from {few} to {many} nodes", leads[many], leads[few])
            for few, many in pairwise(_SIZES)
        ],
        FITNESS,
    )
    yield Claim(
        "The GA's lead is larger where one weight is far above the other",
        "The GA is more efficient where the priorities are polarised.",
        [
            _gain(
                f"the further lead under uneven weights at {nodes} nodes",
                _mean_lead(data, nodes, _POLARISED),
                _mean_lead(data, nodes, [_EVEN]),
            )
            for nodes in _SIZES
        ],
        FITNESS,
    )


def _mean_lead(data: Dataset, nodes: int, weights: Sequence[tuple[int, int]]) -> Comparison:
    """On the replicates that have all of these weights."""
    cells, leads = [], list[Series]()
    for gamma, phi in weights:
        instance = {NODES: nodes, GAMMA: gamma, PHI: phi}
        ga = data.find(instance | {"algorithm": "cga"})
        monte_carlo = data.find(instance | {"algorithm": "monte_carlo"})
        cells += [ga, monte_carlo]
        leads.append(minus(ga.values(), monte_carlo.values()))
    return Comparison(f"the GA's lead at {nodes} nodes", mean_over(leads), cells)


def _gain(subject: str, one: Comparison, other: Comparison) -> Comparison:
    cells = [*(one.cells or []), *(other.cells or [])]
    return Comparison(subject, minus(one.values, other.values), cells)


def _published_leads(nodes: int) -> list[float]:
    leads = []
    for gamma, phi in _WEIGHTS:
        ga, monte_carlo = (
            published_row("table7", nodes=nodes, gamma=gamma, phi=phi, algorithm=name)["fitness"]
            for name in ("cga", "monte_carlo")
        )
        leads.append(ga - monte_carlo)
    return leads
