# N2 of Ignaciuk and Wieczorek (2020), rebuilt from their text and not fitted to any result.
_target_: sweep.problems.inventory.networks.N2
