# Your own links: supplier, node, fraction, lead_time.
_target_: sweep.problems.inventory.networks.NetworkFile
