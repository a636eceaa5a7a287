"""``concession value`` from a cold start, with its bytecode compiled as an install leaves it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.measure import Reading, median_ms

_LIMITS_MS = {"sewer-three-phase": 750, "data/template-long.csv": 750, "water-supply": None}


def readings() -> Iterator[Reading]:
    with TemporaryDirectory() as bytecode:
        for source, limit in _LIMITS_MS.items():
            _value(source, bytecode, 0)
            taken = median_ms(partial(_value, source, bytecode))
            yield Reading(f"concession value {source}", taken, "ms", limit)


def _value(source: str, bytecode: str, _repeat: int) -> None:
    variables = os.environ | {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", "valuation", "value", source]
    subprocess.run(command, env=variables, check=True, capture_output=True)
