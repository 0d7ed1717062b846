"""The ``napari-sos`` command: a subcommand for each operation, and ``info``."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence

from ._console import Stopped, console, say
from ._parser import UsageError, parse

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, by default that of `sys.argv`, and return its exit status."""
    try:
        options = parse(sys.argv[1:] if argv is None else argv)
        with console(quiet=options.quiet) as progress:
            options.run(options, progress)
            sys.stdout.flush()
    except UsageError as error:
        return _fail(error, 2)
    except BrokenPipeError:  # as in `napari-sos info FILE | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 1)
    except ValueError as error:
        return _fail(error, 1)
    except MemoryError:
        return _fail("out of memory; give a smaller --memory to run by blocks", 1)
    except (KeyboardInterrupt, Stopped) as stop:
        say("stopped; the same command goes on from any blocks already written")
        return 128 + (signal.SIGTERM if isinstance(stop, Stopped) else signal.SIGINT)
    return 0


def _fail(reason: object, status: int) -> int:
    say(f"error: {reason}")
    return status
