"""Errors whose message is all that the user needs."""


class StocksweepError(Exception):
    """Something outside the program stopped it, such as a full disk."""


class InputError(StocksweepError):
    """A bad setting or file. The message names the place, the cause and the remedy."""
