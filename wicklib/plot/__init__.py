"""The book's figure style, and the displays that several chapters use."""

from wicklib._drawing import style
from wicklib._drawing.style import figure, use_style
from wicklib.plot.convergence import convergence
from wicklib.plot.formulae import formulae
from wicklib.plot.galleries import draw, gallery
from wicklib.plot.slider import slider

#: The book's colours by name, which readers who are colour-blind can tell apart.
COLOURS = style.COLOURS

__all__ = ["COLOURS", "convergence", "draw", "figure", "formulae", "gallery", "slider", "use_style"]
