"""Wick products and Wick integrals for laws and processes that need not be Gaussian.

The public interface is the names listed here, and those listed by the modules `laws`, `chaos`,
`check` and `plot`. Everything else may change.
"""

# Loaded first: from deep in our own imports, Python 3.11 maps and frees its stack 2,500 more times.
import sympy as _sympy  # noqa: F401

from wicklib import chaos, laws
from wicklib.algebra.growth import exponential_type
from wicklib.algebra.radius import OutsideRadius
from wicklib.diagrams.counting import count_diagrams
from wicklib.diagrams.diagram import Diagram
from wicklib.diagrams.listing import iter_diagrams
from wicklib.diagrams.sums import diagram_sum
from wicklib.integrals.exact import exact_wick_integral
from wicklib.integrals.ito import ito_series
from wicklib.integrals.monte_carlo import monte_carlo
from wicklib.integrals.pathwise import wick_integral, wick_sum
from wicklib.laws.appell_series import appell_series
from wicklib.laws.law import Law
from wicklib.processes.families.fractional import FractionalBrownian
from wicklib.processes.families.gaussian_process import GaussianProcess
from wicklib.processes.families.grey.grey_brownian import GreyBrownian
from wicklib.processes.families.mixture import GaussianMixture
from wicklib.processes.families.polynomial.polynomial_process import PolynomialProcess
from wicklib.processes.families.rosenblatt.rosenblatt_process import Rosenblatt
from wicklib.processes.families.second_chaos_process import SecondChaosProcess
from wicklib.processes.paths import Paths
from wicklib.processes.process import Process

__version__ = "0.3.0"

__all__ = [
    "Diagram",
    "FractionalBrownian",
    "GaussianMixture",
    "GaussianProcess",
    "GreyBrownian",
    "Law",
    "OutsideRadius",
    "Paths",
    "PolynomialProcess",
    "Process",
    "Rosenblatt",
    "SecondChaosProcess",
    "appell_series",
    "chaos",
    "count_diagrams",
    "diagram_sum",
    "exact_wick_integral",
    "exponential_type",
    "iter_diagrams",
    "ito_series",
    "laws",
    "monte_carlo",
    "wick_integral",
    "wick_sum",
]
