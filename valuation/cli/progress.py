"""A sign of life on a terminal while a command works."""

import io
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout


@contextmanager
def working(interval: float = 1.0) -> Iterator[None]:
    """Counts the seconds after the first. Output waits for the end, so that the two never mix."""
    terminal, done = sys.stderr, threading.Event()
    if not terminal.isatty():
        yield
        return

    def count() -> None:
        ticks, line = 0, ""
        while not done.wait(interval):
            ticks += 1
            line = f"Working… {ticks * interval:.0f} s"
            print(f"\r{line}", end="", file=terminal, flush=True)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=terminal, flush=True)

    counter, output, notes = threading.Thread(target=count), io.StringIO(), io.StringIO()
    counter.start()
    try:
        with redirect_stdout(output), redirect_stderr(notes):
            yield
    finally:
        done.set()
        counter.join()
        print(output.getvalue(), end="", flush=True)
        terminal.write(notes.getvalue())
