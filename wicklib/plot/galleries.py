"""Draw diagrams and multigraphs, alone or as a gallery."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

from wicklib import _validation
from wicklib._drawing.sketches import DiagramSketch, GraphSketch, as_text
from wicklib._drawing.style import WIDTH
from wicklib.chaos.graphs import Multigraph
from wicklib.diagrams.diagram import Diagram, labels_of, lengths_of, names_to_show
from wicklib.laws.law import Law

_MOST_READ = 10**5  # items of a gallery, each of which has its term evaluated
_MOST_DRAWN = 120  # pictures, which fill a few screens

_GALLERY_SPAN = 17  # distances between nodes across a gallery with no terms: they stay distinct
_SCALE_IN_GALLERY = 0.42  # inches between nodes, at most, so that a small diagram is not blown up
_USABLE_WIDTH = 0.9 * WIDTH  # the rest goes to the gaps between pictures
_TERM_HEIGHT, _GAP_HEIGHT = 0.4, 0.1  # inches under a picture, with and without a term
_TERMS_ACROSS = 4  # more would run into each other


def draw(
    item: Diagram | Multigraph,
    ax: Axes,
    *,
    colours: Sequence[ColorType] | None = None,
    labels: Sequence[object] | None = None,
) -> None:
    """Draw one diagram or multigraph.

    A node on an edge is filled, a one-node edge has a ring round it, and a residual node is hollow.

    Parameters
    ----------
    item : Diagram or Multigraph
        What to draw.
    ax : matplotlib.axes.Axes
        Where to draw.
    colours : list, optional
        A Matplotlib colour for each edge, repeated if there are too few.
    labels : list, optional
        A text or a SymPy expression for each row or vertex.

    See Also
    --------
    gallery : A whole family.

    References
    ----------
    The chapter :doc:`/book/1-wick-product/diagrams` shows it in use.

    Examples
    --------
    >>> import wicklib as wl
    >>> from wicklib import plot
    >>> plot.draw(wl.Diagram([2, 2], [[(0, 0), (1, 1)]]), plot.figure())
    """
    colours = [] if colours is None else list(colours)
    _sketch(item).draw(ax, colours, [] if labels is None else list(labels))


def _sketch(item: Diagram | Multigraph) -> DiagramSketch | GraphSketch:
    if isinstance(item, Diagram):
        return DiagramSketch(lengths_of(item.rows), item.edges, names_to_show(item.rows))
    if isinstance(item, Multigraph):
        return GraphSketch(item.size, item.edges)
    raise TypeError(f"expected a Diagram or a Multigraph, not {_validation.brief(item)}")


def gallery(
    items: Iterable[Diagram | Multigraph],
    term: Law | Callable[[Any], object] | None = None,
    *,
    appell: bool = False,
    signed: bool = False,
    group: bool = True,
    columns: int | None = None,
    labels: Sequence[object] | None = None,
) -> None:
    """Draw a family of diagrams or multigraphs in a new figure, each over its term.

    Parameters
    ----------
    items : iterable of Diagram or Multigraph
        The family.
    term : Law or function, optional
        What stands under each item: its value under the law, or the function of it.
    appell, signed : bool
        For a law, as in `diagram_sum`.
    group : bool
        Whether items with the same term are drawn once, with their number.
    columns : int, optional
        The most pictures side by side.
    labels : list, optional
        A text or a SymPy expression for each row or vertex.

    See Also
    --------
    draw : One picture, on axes of your own.

    References
    ----------
    The chapter :doc:`/book/1-wick-product/diagrams` shows it in use.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> from wicklib import plot
    >>> x = sp.Symbol("x")
    >>> pairings = wl.iter_diagrams([2, 2], residual="empty", nonflat=True)
    >>> plot.gallery(pairings, wl.Law.generic(x))
    """
    family = list(islice(items, _MOST_READ + 1))
    if not family or len(family) > _MOST_READ:
        raise ValueError(f"a gallery needs from 1 to {_MOST_READ:,} items; see count_diagrams")
    if isinstance(term, Law):
        diagrams = [item for item in family if isinstance(item, Diagram)]
        if len(diagrams) < len(family):
            raise TypeError("a law gives terms to diagrams only; for graphs, pass a function")
        terms = [_term(diagram, term, appell=appell, signed=signed) for diagram in diagrams]
    else:
        terms = [term(item) if term else None for item in family]
    panels: dict[str | int, list[Any]] = {}
    for position, (item, value) in enumerate(zip(family, terms, strict=True)):
        panels.setdefault(repr(value) if group and term else position, [item, value, 0])[2] += 1
    if len(panels) > _MOST_DRAWN:
        raise ValueError(
            f"{len(panels):,} pictures are past the limit of {_MOST_DRAWN}; pass fewer"
        )

    width, height = np.max([_sketch(item).extent() for item, _, _ in panels.values()], axis=0)
    most = _validation.count(
        columns or (_TERMS_ACROSS if term else max(1, int(_GALLERY_SPAN / width))),
        "columns",
        minimum=1,
    )
    rows = -(-len(panels) // most)
    across = -(-len(panels) // rows)
    scale = min(_SCALE_IN_GALLERY, _USABLE_WIDTH / across / width)
    tall = scale * height + (_TERM_HEIGHT if term else _GAP_HEIGHT)
    axes = plt.subplots(
        rows, across, figsize=(WIDTH, rows * tall), squeeze=False, layout="constrained"
    )[1]
    for ax in axes.flat:
        ax.set_axis_off()
    for ax, (item, value, repeats) in zip(axes.flat, panels.values(), strict=False):
        draw(item, ax, labels=labels)
        if term:
            text = as_text(value, f"{repeats} × " if repeats > 1 else "")
            ax.text(0.5, 0, ha="center", va="top", transform=ax.transAxes, fontsize=12, **text)


def _term(diagram: Diagram, law: Law, *, appell: bool, signed: bool) -> sp.Expr:
    """The diagram's value, with an Appell polynomial kept as one symbol."""
    value = diagram.evaluate(law) * (-1) ** (len(diagram.edges) if signed else 0)
    names = labels_of(diagram.rows, law)
    rest = sorted((names[row][n] for row, n in diagram.residual), key=str)
    if not (appell and rest):
        return value
    if len(law.variables) == 1:
        name = rf"{{{sp.latex(rest[0])}}}^{{\diamond {len(rest)}}}"
    else:
        name = rf"({sp.latex(sp.Mul(*rest))})^{{\diamond}}"
    return sp.expand(value / sp.Mul(*rest)) * sp.Symbol(name, commutative=False)
