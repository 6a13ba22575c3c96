"""Fills a knapsack in a random order that leans to the best ratios, and keeps the best of 20 tries.

An instance's first line is the capacity. Each further one has an item's profit and weight.
"""

import argparse
import random
from pathlib import Path

parser = argparse.ArgumentParser()
parser.add_argument("instance", type=Path)
parser.add_argument("--greed", type=float, default=1.0)
parser.add_argument("--seed", type=int, default=0)
options = parser.parse_args()

random.seed(options.seed)
capacity, *numbers = map(int, options.instance.read_text().split())
items = list(zip(numbers[::2], numbers[1::2], strict=True))


def appeal(item):
    return (item[0] / item[1]) ** options.greed * random.random()


def fill():
    total, room = 0, capacity
    for profit, weight in sorted(items, key=appeal, reverse=True):
        if weight <= room:
            total, room = total + profit, room - weight
    return total


print("best profit:", max(fill() for _ in range(20)))
