"""The command line. A command's module, with all that it needs, is imported only to run it."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from sweep.cli.parser import parse_arguments
from sweep.store.bucket_roots import one_command
from sweep.support.errors import InputError, StocksweepError
from sweep.support.output import divert_for_good, reserved_stdout
from sweep.support.questions import OpenQuestionsError

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def main(words: Sequence[str] | None = None) -> int:
    typed = sys.argv[1:] if words is None else words
    arguments = parse_arguments(typed)
    arguments.typed = typed
    if words is None:
        # Collecting the libraries' objects while they load, and again at exit, takes half a second.
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from sweep.cli import terminal

        with reserved_stdout(), one_command():
            terminal.set_up()
            status: int = import_module(f"sweep.cli.commands.{arguments.command}").main(arguments)
            sys.stdout.flush()
        return status
    except StocksweepError as error:
        if isinstance(error, OpenQuestionsError):
            error.command = typed
        print(f"sweep: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("Interrupted. Finished trials are stored; the same command resumes.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        signal.signal(signal.SIGTERM, previous)
        if words is None:
            # Registered last, it runs before any exit handler of a user's module.
            atexit.register(divert_for_good)
