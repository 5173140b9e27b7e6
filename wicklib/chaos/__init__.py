"""Multiple Wiener integrals over a finite-dimensional Hilbert space (section 4 of the paper).

A kernel is a `Tensor`, or anything that makes one: nested lists, an array, a SymPy matrix.
"""

from wicklib.chaos.contractions import contract, cumulant, moment, wick
from wicklib.chaos.graph_sums import cumulant_by_cycles, wick_by_forests
from wicklib.chaos.graphs import Multigraph, collapse, cycles, forests
from wicklib.chaos.tensor import Tensor

__all__ = [
    "Multigraph",
    "Tensor",
    "collapse",
    "contract",
    "cumulant",
    "cumulant_by_cycles",
    "cycles",
    "forests",
    "moment",
    "wick",
    "wick_by_forests",
]
