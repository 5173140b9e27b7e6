"""A law in one variable whose moments come from quadrature against a density."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import sympy as sp

from wicklib import _numbers
from wicklib._numbers import Floats
from wicklib.algebra.model import MissingMoment, Rate, Value
from wicklib.algebra.recursion import Index
from wicklib.laws.models.by_density.density import QUANTILES, Density
from wicklib.laws.models.by_density.quadrature import (
    TOLERANCE,
    Mean,
    Quadrature,
    TiltedPower,
    TooSlow,
)
from wicklib.laws.models.centred import Centred


class ByDensity(Centred):
    """The law of X, or of `function`(X), where X has the density.

    The libraries' own moments are not used: they are taken about 0, some are wrong, and some that
    do not exist get a value.
    """

    def __init__(
        self, density: Density, name: str, function: Callable[[Floats], Floats] | None = None
    ) -> None:
        super().__init__(1, name, has_floats=True)
        self._density, self._function = density, function

    @cached_property
    def _quadrature(self) -> Quadrature:
        return Quadrature(self._density)

    @cached_property
    def _centre(self) -> float:
        """The median of X, or else a typical value of the function."""
        if self._function is None:
            return self._quadrature.centre
        points = self._quadrature.centre + self._quadrature.width * (np.array(QUANTILES) - 1 / 2)
        points = np.round(points) if self._density.is_discrete else points
        with np.errstate(all="ignore"):
            values = self._function(np.clip(points, *self._density.support))
        values = np.real(values[np.isfinite(values)])
        return float(np.median(values)) if len(values) else 0.0

    def centre(self, rate: Rate) -> Rate:
        return (sp.Rational(self._centre),)

    def tilted_moment(self, index: Index, rate: Rate) -> Value | None:
        return None if self._function else super().tilted_moment(index, rate)

    def central_moment(self, index: Index, rate: Rate) -> Value:
        mean = self.central_mean(index[0], complex(rate[0]))
        value = sp.Float(mean.value.real) + sp.I * sp.Float(mean.value.imag)
        return Value(_numbers.exact(sp.expand(value * sp.exp(mean.log_unit))), from_floats=True)

    def central_mean(self, order: int, rate: complex = 0) -> Mean:
        """The central moment with its size, once it is known to be accurate."""
        what = f"E[X^{order} exp(r X)] at r = {rate:g}" if rate else f"the moment of order {order}"
        function = self._function or (lambda x: x)
        try:
            mean = self._quadrature.mean(
                TiltedPower(lambda x: function(x) - self._centre, order, rate)
            )
        except TooSlow as error:
            raise self._not_computed(what, str(error)) from None
        if np.isinf(mean.size):
            raise MissingMoment(f"{what} of {self.name}", "its tail is too heavy")
        # The mean itself is the centre plus this, so it may be accurate though this is not.
        centre = abs(self._centre) * np.exp(-mean.log_unit) if (order, rate) == (1, 0) else 0
        if mean.error <= TOLERANCE * (mean.size + centre):
            return mean
        if abs((mass := self._quadrature.mass()) - 1) > TOLERANCE:
            raise self._not_computed(what, f"the total mass came out as {mass:.12g}, not 1")
        raise self._not_computed(what, "the integral does not settle, and may not converge")

    def _not_computed(self, what: str, reason: str) -> ValueError:
        return ValueError(
            f"{what} of {self.name} could not be computed to nine digits: {reason}. "
            "Give a formula to Law.from_moments or Law.from_cgf, or draws to Law.from_samples"
        )

    def is_finite_at(self, rate: Rate) -> bool | None:
        if self._function:
            return None
        with np.errstate(all="ignore"):
            tail = self._quadrature.tails[1 if rate[0] > 0 else -1]
            return tail.is_integrable(abs(float(rate[0])))
