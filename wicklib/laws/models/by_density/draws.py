"""Draw from a density by inverting its distribution function, once all its mass is found."""

import numpy as np

from wicklib._numbers import Floats
from wicklib.laws.models.by_density.density import Density
from wicklib.laws.models.by_density.quadrature import Quadrature
from wicklib.numerics import search

# Lobatto's rule on [0, 1]. It has the ends among its nodes, so it sees a jump beside one.
_NODES = (1 + np.sqrt([1, 3 / 7, 0, 3 / 7, 1]) * [-1, -1, 0, 1, 1]) / 2
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_CELL_ERROR = 1e-13  # of the mass in a cell, by which its two halves may differ from it
_MOST_HALVINGS, _MOST_CELLS = 200, 10**5  # a pole at 0 takes many halvings of few cells
_LOST_MASS = 1e-6  # more than this is a mode that was missed, or a formula that is no density
_INTEGERS = 2**16  # that are summed on each side of the centre


def draw(density: Density, size: int, rng: np.random.Generator) -> Floats:
    """One uniform number for each draw, as SciPy's samplers by inversion take."""
    if density.is_discrete:
        starts = density.centre_and_width()[0] + np.arange(-_INTEGERS, _INTEGERS + 1.0)
        masses = np.exp(density.log_at(starts))
    else:
        starts, widths, masses = _cells(density)
    totals = np.r_[0, np.cumsum(masses)]
    if not abs(totals[-1] - 1) <= _LOST_MASS:
        raise ValueError(
            f"this law cannot be sampled: its mass came out as {totals[-1]:.9g}, not 1"
        )
    levels = rng.uniform(size=size) * totals[-1]
    cells = np.searchsorted(np.maximum.accumulate(totals[1:]), levels, side="right")
    if density.is_discrete:
        return starts[cells]
    start, rest = starts[cells], levels - totals[cells]
    return search.last_unchanged(
        lambda x: _mass(density, start, x - start) <= rest, start, widths[cells]
    )


def _mass(density: Density, starts: Floats, widths: Floats) -> Floats:
    """The rule's estimate of the mass in each interval."""
    points = starts + np.outer(_NODES, widths)
    return widths * (_WEIGHTS @ np.exp(density.log_at(points.ravel())).reshape(points.shape))


def _cells(density: Density) -> tuple[Floats, Floats, Floats]:
    """The starts, widths and masses of cells, on each of which the rule is accurate."""
    quadrature = Quadrature(density)
    cuts = panels = quadrature.cuts()
    if len(panels) < 2:
        raise ValueError("this law cannot be sampled: the mass of its density was not found")
    starts, widths = cuts[:-1], np.diff(cuts)
    for _ in range(_MOST_HALVINGS):
        halves = sum(_mass(density, start, widths / 2) for start in (starts, starts + widths / 2))
        is_rough = np.abs(_mass(density, starts, widths) - halves) > _CELL_ERROR
        if not is_rough.any() or len(cuts) > _MOST_CELLS:
            break
        starts, widths = starts[is_rough], widths[is_rough] / 2
        cuts = np.union1d(cuts, starts + widths)
        starts, widths = np.r_[starts, starts + widths], np.r_[widths, widths]
    starts, widths = cuts[:-1], np.diff(cuts)
    masses = _mass(density, starts, widths)
    # Floats cannot resolve a pole at an end, so the outermost cell takes what its panel lacks.
    for cell, (a, b) in ((0, panels[:2]), (-1, panels[-2:])):
        masses[cell] += quadrature.mass_between(a, b) - masses[(a <= starts) & (starts < b)].sum()
    return starts, widths, masses
