"""Runs every part, or those named. Exits with 1 if a target is missed."""

import sys

from benchmarks import engine, exports, imports, redraw, start

PARTS = {
    "engine": engine.readings,
    "start": start.readings,
    "redraw": redraw.readings,
    "imports": imports.readings,
    "exports": exports.readings,
    "growth": engine.growth,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part called {min(unknown)}. Choose from {', '.join(PARTS)}.")
    missed = False
    for part in sys.argv[1:] or PARTS:
        for reading in PARTS[part]():
            print(reading, flush=True)
            missed |= reading.missed
    sys.exit(missed)
