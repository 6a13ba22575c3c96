"""A user's functions, written against the manual of release 0.2.0. This text is part of ids."""


def number(x: float = 0.0, seed=0):
    return -((x - 1) ** 2) + seed % 7 / 100


def loss(x: float = 0.0, kind="plain", seed=0):
    if x > 4.5:
        raise ValueError("too far")
    return {"loss": (x - 1) ** 2 + seed % 7 / 100, "size": len(kind)}


def rmse(x: float = 0.0):
    return {"rmse": abs(x - 1)}
