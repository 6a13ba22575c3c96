"""Finding, fingerprinting and shipping users' own code."""
