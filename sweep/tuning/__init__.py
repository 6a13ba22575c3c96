"""Finding the best setting: a race over a grid, or a search of a space."""

from sweep.core.manifest import STARTS_FILE

WINNER_FILE, RACE_FILE = "winner.yaml", "race.csv"
# What a tuning writes in its campaign's folder.
TUNING_FILES = WINNER_FILE, RACE_FILE, STARTS_FILE
