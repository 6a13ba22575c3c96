"""Finding the best setting: a race over a grid, or a search of a space."""

# What a tuning writes in its campaign's folder.
TUNING_FILES = WINNER_FILE, RACE_FILE, STARTS_FILE = "winner.yaml", "race.csv", ".starts.json"
