"""Errors whose message is all that the user needs."""


class StocksweepError(Exception):
    """Something outside the program stopped it, such as a full disk."""


class InputError(StocksweepError):
    """A bad setting or file. The message names the place, the cause and the remedy.

    Examples:
        >>> try:
        ...     sweep.run("network.nodes=0")
        ... except sweep.InputError as error:
        ...     print(error)
        network.nodes=0: it should be greater than or equal to 1.
    """


class InvalidCombinationError(InputError):
    """Settings that are each valid, but not together."""


class ForbiddenError(InvalidCombinationError):
    """Settings that the user's own `forbidden` rules out."""


def time_limit_error(limit: float) -> TimeoutError:
    return TimeoutError(f"passed executor.time_limit={limit:g} s")
