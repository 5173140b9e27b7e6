"""The interface of a process."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from wicklib import _progress, _validation
from wicklib._numbers import FLOAT_BYTES, Complexes, Floats
from wicklib._validation import MEMORY_LIMIT, Scalar, Seed
from wicklib.algebra.recursion import Index, axes_of, index_factorial
from wicklib.laws import constructors
from wicklib.laws.law import Law
from wicklib.processes import arguments, sampling
from wicklib.processes.arguments import Components, read_horizon
from wicklib.processes.arguments import read_time as read_time
from wicklib.processes.one_time_law import with_cgf
from wicklib.processes.paths import HasPaths, Paths
from wicklib.processes.sampling import Draw, Sampler
from wicklib.processes.verify import inheritance, legacy, stated_cgf

OnTimes = Callable[..., Floats]  # of one array of times, or of two

_SAMPLER_ARRAYS = 20  # a sampler's own arrays take about as much memory as this many paths


class Process(HasPaths):
    """A process on times t >= 0. To make your own, subclass it and supply `cumulant`.

    Supply `draw` to sample it, and `radius` to integrate exponentials without a warning. `cgf`
    opens the integrals to any integrand. `two_time_cumulants` and `sampler` only add speed.

    In a subclass of a built-in process that overrides `cumulant` or `draw`, the inherited closed
    forms give way to the defaults here.

    Attributes
    ----------
    dimension
        The number of components.
    is_gaussian
        Whether no cumulant is past the second. Set it to True if so: it is never inferred, and it
        brings `cgf`, an infinite radius, and integrals for paths as rough as Brownian motion's.
    regularity
        The Hölder exponent of the paths, and 0 if they jump. With None, an integral measures it
        from the cumulants of short steps, at a few times.

    See Also
    --------
    GaussianProcess : A process from its covariance, with no subclass.
    PolynomialProcess : One from a polynomial in a few random variables.

    References
    ----------
    Conditions 3.1 of the paper, and the chapter :doc:`/book/reference/your-own-law`.

    Examples
    --------
    >>> import sympy as sp
    >>> import wicklib as wl
    >>> x = sp.Symbol("x")
    >>> class Ramp(wl.Process):  # t times a centred exponential variable
    ...     def cumulant(self, *times, components=None):
    ...         n = len(times)
    ...         return 0 if n == 1 else sp.factorial(n - 1) * sp.prod(times)
    >>> Ramp().law(2, x).appell(x**3)
    x**3 - 12*x - 16
    """

    dimension: int = 1
    is_gaussian: bool = False
    regularity: float | None = None

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        inheritance.settle(cls, defaults=Process)

    def cumulant(self, *times: Scalar, components: Components = None) -> Any:
        r"""The joint cumulant of the process at some times.

        .. math::

            \kappa[X_{t_1}, \dots, X_{t_n}] = \partial_{\theta_1} \cdots \partial_{\theta_n}
            \log \mathbb{E} \exp \sum_k \theta_k X_{t_k} \Big|_{\theta = 0}

        Parameters
        ----------
        *times
            One gives the mean, and two the covariance. They may repeat, and come in any order.
        components
            For a vector process, the component at each time, counted from 0.

        Returns
        -------
        sympy.Expr or float
            `ito_series` needs an expression for symbolic times.

        See Also
        --------
        Process.two_time_cumulants : Those that an integral needs, on arrays.

        References
        ----------
        Conditions 3.1 of the paper, and the chapter :doc:`/book/3-integrals/wick-integral`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> t = sp.Symbol("t")
        >>> wl.FractionalBrownian(sp.Rational(3, 4)).cumulant(t, t)
        t**(3/2)
        """
        raise NotImplementedError(f"{type(self).__name__} must define cumulant(self, *times)")

    def two_time_cumulants(
        self, index: Sequence[int], component: int, u: ArrayLike, v: ArrayLike
    ) -> Floats:
        r"""The cumulant of copies of X_u with one component of X_v, for many pairs of times.

        .. math:: \kappa^{I,j}(u, \dots, u, v) = \kappa[X_u^I, X_v^j]

        They are the only cumulants that an integral along paths sums. By default this is a loop
        over `cumulant`; override it with an array formula for speed.

        Parameters
        ----------
        index
            The number of copies of each component at time u: `(n,)` for a scalar process.
        component
            The component at time v, counted from 0.
        u, v
            Arrays of times. Either may be the later. An integral passes two of one length.

        Returns
        -------
        numpy.ndarray
            A cumulant for each pair, with no factorial or scale.

        See Also
        --------
        Process.cumulant : Any joint cumulant, one at a time.

        References
        ----------
        Theorem 3.5 of the paper, and the chapter :doc:`/book/3-integrals/wick-integral`.

        Examples
        --------
        >>> import wicklib as wl
        >>> wl.FractionalBrownian(0.5).two_time_cumulants((1,), 0, [1, 3], [2, 2])
        array([1., 2.])
        """
        index, component, u, v = arguments.read_two_times(index, component, u, v, self.dimension)
        components = [*axes_of(index), component]
        pairs = zip(u.ravel().tolist(), v.ravel().tolist(), strict=True)
        calls = _progress.tracked(list(pairs), "cumulant")
        if type(self).two_time_cumulants is Process.two_time_cumulants and any(index):
            calls = _progress.advising(calls, type(self), self._advice_on_hooks)
        values = [float(self._joint([a] * sum(index) + [b], components)) for a, b in calls]
        return np.reshape(values, u.shape)

    def cgf(self, time: ArrayLike, theta: ArrayLike) -> Floats | Complexes:
        r"""The cumulant generating function of a scalar process at one time. It is optional.

        .. math:: K_t(\theta) = \log \mathbb{E} \exp(\theta X_t)

        With it, the correction of an exponential is in closed form, and `wick_integral` takes any
        integrand. An integral first compares your `cgf` with your first four cumulants. A Gaussian
        process has it from its mean and variance.

        Parameters
        ----------
        time
            An array of times.
        theta
            An array that broadcasts with `time`. It may be complex.

        Returns
        -------
        numpy.ndarray
            K, on the branch that is continuous from K(0) = 0. Where the mean does not exist, a
            built-in process raises ValueError; yours may return inf or NaN.

        See Also
        --------
        Process.law : Its `appell` gives the Wick exponential from K.
        Process.radius : How far from 0 the series of K converges.

        References
        ----------
        Example 3.12 of the paper, and the chapter :doc:`/book/3-integrals/exponential-integrals`.

        Examples
        --------
        >>> import wicklib as wl
        >>> wl.FractionalBrownian(0.5).cgf([1, 4], 2j).real
        array([-2., -8.])
        """
        if not self.is_gaussian or self.dimension > 1:
            raise NotImplementedError(
                f"{self!r} has no cgf: a scalar process may define cgf(self, time, theta)"
            )
        time, theta = arguments.read_cgf_point(time, theta)
        times, positions = np.unique(time, return_inverse=True)
        moments = [self._mean_at_times(0, times), self._two_time((1,), 0, times, times, 1.0)]
        mean, variance = np.array(moments)[:, positions.reshape(time.shape)]
        return theta * (mean + variance / 2 * theta)

    def radius(self, horizon: float) -> float | None:
        r"""The exponential type below which the series converge.

        .. math:: \inf_{t \le T} \inf \{ |\theta| : K_t \text{ is singular at } \theta \}

        Parameters
        ----------
        horizon
            The last time.

        Returns
        -------
        float or None
            The least one-time radius up to `horizon`, or None if it is unknown. Conditions 3.1 of
            the paper allow half of it at most.

        See Also
        --------
        Law.radius : The same for one law.
        exponential_type : What must stay below it.

        References
        ----------
        Conditions 3.1 of the paper, and the chapter :doc:`/book/3-integrals/exponential-integrals`.

        Examples
        --------
        >>> import wicklib as wl
        >>> round(wl.Rosenblatt(0.7).radius(2), 4)
        0.4881
        """
        read_horizon(horizon)
        return math.inf if self.is_gaussian else None

    def law(self, time: Scalar, *variables: sp.Symbol) -> Law:
        r"""The law at one time. With `cgf`, its `appell` gives the Wick exponential.

        .. math:: \exp_\diamond(r X_t) = \exp(r X_t - K_t(r))

        Where the time or the rate is a symbol and K has no formula, the result holds a function
        `K(t, r)`. That becomes a float when it meets numbers, in `subs`, `lambdify` or
        `wick_integral`, and then refuses a rate past the radius. A formula is never tested so. A
        polynomial beside such an exponential may have degree 8 at most.

        Parameters
        ----------
        time
            A number or a symbol.
        *variables
            A symbol for each component.

        Returns
        -------
        Law
            The law of X at that time.

        See Also
        --------
        Law.appell : Appell polynomials and the Wick exponential.
        Process.cgf : K on arrays.

        References
        ----------
        Example 3.12 of the paper, and the chapter :doc:`/book/3-integrals/exponential-integrals`.

        Examples
        --------
        >>> import sympy as sp
        >>> import wicklib as wl
        >>> x, r, t = sp.symbols("x r t")
        >>> exponential = wl.Rosenblatt(0.7).law(t, x).appell(sp.exp(r * x))
        >>> exponential
        exp(r*x)*exp(-K(t, r))
        >>> round(exponential.subs({t: 1, r: 0.3, x: 0}), 6)
        0.943634
        """
        time, names = read_time(time), self._names(variables)
        axes = range(self.dimension)
        if self.is_gaussian:
            covariance = [[self._joint([time] * 2, [i, j]) for i in axes] for j in axes]
            mean = [self._joint([time], [i]) for i in axes]
            return constructors.gaussian(covariance, *names, mean=mean)
        law = Law.from_cumulants(
            lambda *index: self._joint([time] * sum(index), axes_of(index)),
            *names,
            radius=self.radius(float(time)) if time.is_number and time > 0 else None,
        )
        return with_cgf(law, self, time)

    def draw(self, times: Floats, paths: int, rng: np.random.Generator) -> Floats:
        """Values of independent paths. Supply this, or `sampler`, and call `sample`.

        Parameters
        ----------
        times
            Evenly spaced times from 0.
        paths
            How many paths.
        rng
            All randomness must come from it.

        Returns
        -------
        numpy.ndarray
            Of shape (paths, len(times)), and then d for a vector process.

        See Also
        --------
        Process.sample : Calls this in blocks, and returns `Paths`.
        Process.sampler : The same, with its set-up done once.

        References
        ----------
        Definition 3.2 of the paper, and the chapter :doc:`/book/reference/your-own-law`.

        Examples
        --------
        >>> import numpy as np
        >>> import wicklib as wl
        >>> wl.FractionalBrownian(0.7).draw([0, 0.5, 1], 4, np.random.default_rng(0)).shape
        (4, 3)
        """
        if type(self).sampler is Process.sampler:
            raise NotImplementedError(
                f"{type(self).__name__} has no sampler: define draw(self, times, paths, rng), "
                "or wrap your own arrays in Paths"
            )
        return self.sampler(times)(paths, rng)

    def sampler(self, times: Floats) -> Draw:
        """A function that draws paths on one grid. By default it calls `draw`.

        `sample` draws in many small blocks. Override this to do the set-up, such as factoring a
        covariance, once for them all.

        Parameters
        ----------
        times
            Evenly spaced times from 0.

        Returns
        -------
        callable
            `(paths, rng) -> values`, as from `draw`. Several threads may call it at once.

        See Also
        --------
        Process.draw : The simpler hook.
        Process.sample : Calls this, and returns `Paths`.

        References
        ----------
        Definition 3.2 of the paper, and the chapter :doc:`/book/reference/your-own-law`.

        Examples
        --------
        >>> import numpy as np
        >>> import wicklib as wl
        >>> draw = wl.FractionalBrownian(0.7).sampler([0, 0.5, 1])
        >>> draw(4, np.random.default_rng(0)).shape
        (4, 3)
        """
        return self._wrapped_draw(_validation.real_array(times, "times"))

    def sample(
        self,
        steps: int,
        paths: int,
        horizon: float = 1.0,
        rng: Seed = None,
        *,
        workers: int | None = None,
        limit: float = MEMORY_LIMIT,
    ) -> Paths:
        """Paths on an even grid from 0.

        Parameters
        ----------
        steps
            The number of steps in a path.
        paths
            The number of paths.
        horizon
            The last time.
        rng
            A seed or a `numpy.random.Generator`.
        workers
            The number of threads. A seed gives the same paths for any number.
        limit
            The most bytes that the result may take.

        Returns
        -------
        Paths
            The times and the values.

        See Also
        --------
        Paths : For values that you already have.
        monte_carlo : A mean over more paths than memory holds.

        References
        ----------
        Definition 3.2 of the paper, and the chapter :doc:`/book/3-integrals/wick-integral`.

        Examples
        --------
        >>> import wicklib as wl
        >>> wl.FractionalBrownian(0.7).sample(8, 3, rng=0).values.shape
        (3, 9)
        """
        steps = _validation.count(steps, "steps", minimum=1)
        paths = _validation.count(paths, "paths", minimum=1)
        times = grid(self, steps, paths, horizon, limit)
        values = sampling.fill(self._sampler(times), sampling.entropy(rng), range(paths), workers)
        return Paths(self, times, values)

    # The package draws by `_sampler`, and takes cumulants on arrays from `_two_time` and
    # `_mean_at_times`. When a class is made, `inheritance.settle` sets each of the three to a
    # family's formula, or to one of the following methods, which call the public members.

    def _wrapped_draw(self, times: Floats) -> Sampler:
        return self._with_shape(lambda n, rng: self.draw(times.copy(), n, rng), times)

    def _wrapped_sampler(self, times: Floats) -> Sampler:
        """What draws the paths on this grid."""
        if legacy.is_helper(self, "sampler"):
            return self._wrapped_draw(times)
        if not callable(draw := self.sampler(times.copy())):
            raise TypeError(
                "sampler(times) must return a function of (paths, rng), not "
                + _validation.brief(draw)
            )
        return draw if isinstance(draw, Sampler) else self._with_shape(draw, times)

    def _with_shape(self, draw: Draw, times: Floats) -> Sampler:
        shape = sampling.path_shape(times, self.dimension)
        return Sampler(draw, shape, cost=math.prod(shape))

    def _mean_by_loop(self, component: int, times: Floats) -> Floats:
        """The mean of one component at each time."""
        return Process.two_time_cumulants(self, (0,) * self.dimension, component, times, times)

    def _rescaled_two_time(
        self, index: Index, j: int, u: Floats, v: Floats, scale: float
    ) -> Floats:
        """kappa[X_u^index, X_v^j] scale^|index| / index!, for each pair of times."""
        weight = float(Fraction(scale) ** sum(index) / index_factorial(index))
        try:
            values = np.asarray(self.two_time_cumulants(index, j, u, v), dtype=float)
        except OverflowError:
            values = np.array(math.inf)
        if values.shape not in (u.shape, ()):
            raise ValueError(
                f"two_time_cumulants must return the shape {u.shape} of u, not {values.shape}"
            )
        if not np.isfinite(values).all() or not weight:
            raise ValueError(
                f"a cumulant of order {sum(index) + 1} of {self!r} is not a finite float: it does "
                "not exist, or the integrand's type is too near the radius"
            )
        return np.broadcast_to(values, u.shape) * weight

    _sampler, _mean_at_times, _two_time = _wrapped_sampler, _mean_by_loop, _rescaled_two_time

    def _advice_on_hooks(self) -> str:
        """Which hooks would spare the loop over `cumulant`."""
        advice = (
            f"wicklib is spending its time in {type(self).__name__}.cumulant, once for each pair "
            "of times. To make it fast, define two_time_cumulants(self, index, component, u, v) "
            "on arrays"
        )
        if self.dimension == 1 and not stated_cgf.exists(self):
            advice += "; to integrate exponentials with no series, define cgf(self, time, theta)"
        return advice

    # A family overrides those of the following that it knows better.

    def _radius_on(self, times: Floats) -> float | None:
        """The least one-time radius over a grid, or a lower bound for it."""
        return self.radius(float(times[-1]))

    def _admits(self, types: Sequence[float], times: Floats) -> bool | None:
        """Whether M has no zero or singularity on this polydisc, at any time of the grid."""
        radius = self._radius_on(times)
        return None if radius is None else bool(max(types) < radius)

    def _tilted_increment(self, u: Floats, v: Floats, theta: Complexes) -> Complexes:
        """See `access.tilted_increment`. A Gaussian process needs none of its own."""
        raise NotImplementedError(f"the two-time law of {self!r} is not known in closed form")

    def _regularity_on(self, start: float, end: float) -> float | None:
        """`regularity` between two times, if it follows from a formula. `end` may be infinite."""
        return None

    def _equally_rough(self) -> "Process":
        """A process with the same regularity, which may be cheaper to measure."""
        return self

    def _moments_to_measure(self, component: int, grid: Floats) -> tuple[OnTimes, OnTimes]:
        """The mean and covariance of one component, to be called often, on and between `grid`."""
        unit = tuple(int(k == component) for k in range(self.dimension))
        return (
            lambda u: self._mean_at_times(component, u),
            lambda u, v: self._two_time(unit, component, u, v, 1.0),
        )

    def _joint(self, times: Sequence[Scalar], components: Sequence[int]) -> Any:
        """`cumulant`, which for a scalar process need not take `components`."""
        if self.dimension == 1:
            return self.cumulant(*times)
        return self.cumulant(*times, components=tuple(components))

    def _names(self, variables: object) -> tuple[sp.Symbol, ...]:
        return arguments.read_variables(variables, self.dimension)

    def _slots(self, times: Sequence[Scalar], components: Components) -> list[arguments.Slot]:
        return arguments.read_slots(times, components, self.dimension)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {self.dimension} component(s)>"

    def _repr_latex_(self) -> str | None:
        return None


def grid(process: Process, steps: int, paths: int, horizon: Scalar, limit: float) -> Floats:
    """Evenly spaced times, unless so many paths on them would not fit in memory."""
    size = FLOAT_BYTES * (steps + 1) * process.dimension * (paths + _SAMPLER_ARRAYS)
    work = f"holding {paths:,} paths of {steps:,} steps (monte_carlo streams them instead)"
    _validation.within_limit(size, limit, work, "bytes")
    return np.linspace(0, read_horizon(horizon), steps + 1)
