"""Calls on demand with a strike for each year, as a capacity gives them.

When the factor of ``gates`` is M at a gate, its strip is worth

    strip(M) = Σ_l w_l Call(M, K_l, v_l)

with Black's call as in ``band``. A phase that is built a year later earns much the same calls. So
each gate of a window lists only those by which it differs from the next, and the solver adds them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from valuation.checks import Floats, Whole
from valuation.pricing.band import REACH, distinct_rows, expected_excess, narrowest, time_value

_FARTHEST_STRIKE = 1e100


@dataclass(frozen=True, eq=False)
class Strip:
    """``weights`` are w, ``strikes`` K and ``variances`` v, from the gate on: cases by calls."""

    weights: Floats
    strikes: Floats
    variances: Floats

    adds_to_next: ClassVar[bool] = True

    def expected(self, variance: Floats) -> Floats:
        """Its value today, when ln M has this variance at the gate."""
        calls = expected_excess(np.ones(1), self.strikes, self.variances + variance[:, None])
        return np.asarray((self.weights * calls).sum(axis=1))

    @cached_property
    def kinks(self) -> Floats:
        """The ln M of each strike."""
        return np.log(np.clip(self.strikes, 1 / _FARTHEST_STRIKE, _FARTHEST_STRIKE))

    @cached_property
    def is_sharp(self) -> bool:
        """Whether some call is paid on the demand at the gate itself."""
        return bool((self.variances == 0).any())

    @cached_property
    def finest(self) -> Floats:
        """For each case, the width in ln M of the narrowest rounded kink, up to one."""
        return narrowest(self.variances)

    def per_root(self, cases: Whole, logs: Floats, roots: Floats) -> Floats:
        """strip(M) / √M, where ``logs`` are ln M and ``roots`` √M, a row for each of ``cases``."""
        if len(cases) == 1:
            return np.asarray(self.weights[cases] @ self._calls_per_root(cases, logs, roots)[0])
        # Most cases of a heatmap differ in their weights alone, and share Black's formula.
        inputs = np.hstack([self.kinks[cases], self.variances[cases], logs[:, :1], logs[:, -1:]])
        distinct, kinds = distinct_rows(inputs)
        calls = self._calls_per_root(cases[distinct], logs[distinct], roots[distinct])
        if len(distinct) == 1:
            return np.asarray(self.weights[cases] @ calls[0])
        return np.asarray(np.einsum("cl,cln->cn", self.weights[cases], calls[kinds]))

    def _calls_per_root(self, cases: Whole, logs: Floats, roots: Floats) -> Floats:
        """Rows by calls by levels."""
        kinks = self.kinks[cases]
        variances = self.variances[cases]
        root_strikes = np.exp(kinks / 2)
        roots = roots[:, None]
        calls = np.maximum(roots - (root_strikes**2)[..., None] / roots, 0)

        distances = np.abs(logs[:, None] - kinks[..., None])
        near = distances < (REACH * np.sqrt(variances))[..., None]
        counts = near.sum(axis=-1).ravel()
        time_values = time_value(distances[near], variances.ravel().repeat(counts))
        calls[near] += root_strikes.ravel().repeat(counts) * time_values
        return np.asarray(calls)
