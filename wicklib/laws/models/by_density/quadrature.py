"""Means against a density, by quadrature that is trusted only once it has found all the mass."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wicklib._numbers import Floats
from wicklib.laws.models.by_density.density import Density
from wicklib.laws.models.by_density.tails import Tail

TOLERANCE = 1e-9  # of a mean, relative to the mean of the modulus; and of the total mass

_PANEL_ERROR = 1e-12  # of each panel, so that their errors together stay well within the tolerance
_NEGLIGIBLE = 1e-16  # the share of the integral that far panels may hold and be left out
_SUBDIVISIONS = 200  # of a panel; a jump or a singular end takes about fifty
_PANEL_RATIO = 4.0  # of the two distances that bound a panel, over which a power is smooth
_MANY_TURNS = 100  # radians in a panel, from which a rule for oscillations does better
_WINDOWS = (2**14, 2**21)  # integers summed one by one on each side: at first, and if that fails
_FINE_LADDER = 2.0 ** np.arange(-10, 30, 1 / 512)  # in widths: the search for narrow modes
_ABOUT_A_MODE = np.array([-64, -16, -4, -1, 0, 1, 4, 16, 64])  # rungs at which to cut panels
_MOST_MODES = 50  # on a side; a density with more is noisy
# A narrow density far from 0 has this many times the error (spacing of floats there) / width.
_ROUNDING_FACTOR = 10
_LONGEST = 8.0  # seconds of processor time for one mean; some densities are themselves integrals


class TooSlow(ValueError):
    """The density takes too long to evaluate."""


@dataclass(frozen=True)
class TiltedPower:
    """The function base(x)^power exp(rate (x - centre)), whose mean is wanted."""

    base: Callable[[Floats], Floats]
    power: int
    rate: complex = 0


class Mean(NamedTuple):
    """All but the last are in units of exp(log_unit), which keeps high moments within floats."""

    value: complex
    size: float  # the mean of the modulus: infinite, with no error, if that is known to diverge
    error: float
    log_unit: float


class Quadrature:
    """The panels for one density, with its values kept from one mean to the next."""

    def __init__(self, density: Density) -> None:
        self._density = density
        self.centre, self.width = density.centre_and_width()
        self._rounding = (
            0.0
            if density.is_discrete
            else _ROUNDING_FACTOR * np.spacing(abs(self.centre)) / self.width
        )
        self.tails = {side: self._tail(side) for side in (-1, 1)}
        self._heights: dict[float, float] = {}
        self._cuts = list(density.breaks)
        self._window = _WINDOWS[0]
        self._is_refined = False
        self._mass: Mean | None = None
        self._masses: Floats = np.empty(0)  # the logarithms at the integers of the window
        self._deadline = np.inf

    def _tail(self, side: int) -> Tail:
        return Tail(
            lambda distances: self._density.log_at(self.centre + side * distances),
            side * (self._density.support[side > 0] - self.centre),
            self.width,
            is_discrete=self._density.is_discrete,
        )

    def mean(self, term: TiltedPower) -> Mean:
        """The mean, whose error includes any mass that is missing."""
        self._deadline = time.thread_time() + _LONGEST
        with np.errstate(all="ignore"):
            mass = self._total_mass()
            mean = self._integral(term)
            if self._density.is_discrete and not mean.error <= TOLERANCE * mean.size:
                self._refine()
                mean = self._integral(term)
        if np.isinf(mean.size):
            return mean
        if not self._is_total_mass_one(mass):
            return mean._replace(error=np.inf)
        error = mean.error + max(mass.error, self._rounding) * mean.size
        return Mean(mean.value / mass.value.real, mean.size, error, mean.log_unit)

    def mass(self) -> float:
        """The total mass that was found."""
        return self._total_mass().value.real

    def cuts(self) -> Floats:
        """The ends of panels that cover the mass of a density, in increasing order."""
        with np.errstate(all="ignore"):
            self._deadline = time.thread_time() + _LONGEST
            self._total_mass()
            return np.unique([p for s, t in self.tails.items() for p in self._panels(s, t.heights)])

    def mass_between(self, a: float, b: float) -> float:
        """The mass of one panel, even if the density has a pole at an end."""
        return self._panel(TiltedPower(np.ones_like, 0), a, b, log_unit=0)[1]

    def _is_total_mass_one(self, mass: Mean) -> bool:
        return bool(abs(mass.value - 1) <= TOLERANCE + self._rounding)

    def _total_mass(self) -> Mean:
        def integrate() -> Mean:
            value, size, error, log_unit = self._integral(TiltedPower(np.ones_like, 0))
            unit = np.exp(log_unit)
            return Mean(unit * value, unit * size, unit * error, log_unit=0)

        if self._mass is None:
            if self._density.may_hide_mass and not self._density.is_discrete:
                self._refine()
            if not self._is_total_mass_one(mass := integrate()) and self._refine():
                mass = integrate()
            self._mass = mass
        return self._mass

    def _refine(self) -> bool:
        """Sum more integers, or cut about each mode of a fine scan. False if done already."""
        if self._is_refined:
            return False
        self._is_refined, self._window = True, _WINDOWS[1]
        for side in () if self._density.is_discrete else (-1, 1):
            points = self.centre + side * self.width * _FINE_LADDER
            pieces = np.array_split(points, _SUBDIVISIONS)  # to look at the clock between them
            heights = np.concatenate([self._log_before_deadline(piece) for piece in pieces])
            modes = 1 + np.flatnonzero(
                (heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])
            )
            for mode in modes[np.argsort(-heights[modes])[:_MOST_MODES]]:
                near = np.clip(mode + _ABOUT_A_MODE, 0, len(points) - 1)
                self._cuts += points[near].tolist()
        return True

    def _log_before_deadline(self, points: Floats) -> Floats:
        if time.thread_time() > self._deadline:
            raise TooSlow("its density is too slow to integrate")
        return self._density.log_at(points)

    def _height(self, x: float) -> float:
        if x not in self._heights:
            self._heights[x] = self._log_before_deadline(np.array([x]))[0]
        return self._heights[x]

    def _log_modulus(self, term: TiltedPower, x: Floats) -> Floats:
        growth = term.rate.real * (x - self.centre)
        return growth + term.power * np.log(np.abs(term.base(x))) if term.power else growth

    def _integral(self, term: TiltedPower) -> Mean:
        ladders = {}
        for side, tail in self.tails.items():
            log_terms = self._log_modulus(term, self.centre + side * tail.distances) + tail.heights
            ladders[side] = np.where(np.isnan(log_terms), -np.inf, log_terms)
        log_masses = [ladders[s] + np.log(tail.distances) for s, tail in self.tails.items()]
        integers, log_summands = self._summands(term)
        log_unit = np.concatenate([*log_masses, log_summands]).max(initial=-np.inf)
        log_unit = float(log_unit) if np.isfinite(log_unit) else 0.0

        summands = np.exp(log_summands - log_unit)
        summed = complex(summands @ self._phase(term, integers))
        parts: list[tuple[complex, float, float]] = [(summed, summands.sum(), 0.0)]
        for side, tail in self.tails.items():
            rest, rest_error = tail.beyond(ladders[side] - log_unit)
            if np.isinf(rest) and term.rate.real:  # so far out, two exponents cancel to noise
                rest, rest_error = 0, np.inf
            if np.isinf(rest) or np.isinf(rest_error):
                return Mean(np.nan, rest, rest_error, log_unit)
            if rest:
                phase = self._phase(term, self.centre + side * tail.distances[-1:])[0]
                parts.append(
                    (0, rest, rest) if term.rate.imag else (phase * rest, rest, rest_error)
                )
            panels = self._panels(side, ladders[side] - log_unit)
            parts += [self._panel(term, a, b, log_unit) for a, b in panels]
        value, size, error = map(sum, zip(*parts, strict=True))
        return Mean(complex(value), size if np.isfinite(size) else np.nan, error, log_unit)

    def _phase(self, term: TiltedPower, x: Floats) -> Floats:
        """The term over its modulus."""
        signs = np.nan_to_num(np.sign(term.base(x))) ** term.power
        return signs * np.exp(1j * term.rate.imag * (x - self.centre)) if term.rate.imag else signs

    def _summands(self, term: TiltedPower) -> tuple[Floats, Floats]:
        """The integers in the window, and the logarithm of each one's part of the size."""
        if not self._density.is_discrete:
            return np.empty(0), np.empty(0)
        low, high = (s * min(self._window, np.ceil(self._reach(s))) for s in (-1, 1))
        integers = np.arange(self.centre + low, self.centre + high + 1, dtype=np.float64)
        if self._masses.shape != integers.shape:
            self._masses = self._density.log_at(integers)
        logs = np.where(np.isfinite(self._masses), self._log_modulus(term, integers), 0)
        logs += self._masses
        for side, edge in ((-1, 0), (1, -1)):
            if self._reach(side) > self._window:  # the integral past the window has the other half
                logs[edge] -= np.log(2)
        return integers, logs

    def _reach(self, side: int) -> float:
        """How far to integrate. A sum always fills its window, as far as the support goes."""
        tail = self.tails[side]
        far = tail.end if np.isfinite(tail.end) else tail.distances.max(initial=0)
        if self._density.is_discrete:
            end = side * (self._density.support[side > 0] - self.centre)
            return max(far, min(end, self._window))
        return far

    def _panels(self, side: int, log_terms: Floats) -> Iterator[tuple[float, float]]:
        """Intervals that cover one side, as far as the term is not negligible."""
        distances, far = self.tails[side].distances, self._reach(side)
        own_cuts = side * (np.array(self._cuts) - self.centre)
        matters = np.flatnonzero(log_terms + np.log(distances) > np.log(_NEGLIGIBLE))
        if len(matters) and matters[-1] + 2 < len(distances) and np.isinf(self.tails[side].end):
            far = distances[matters[-1] + 2]
        if np.isinf(self.tails[side].end):
            far = max(far, own_cuts.max(initial=0))
        near = self._window if self._density.is_discrete else 0
        if far <= near:
            return
        last = far
        far += self._density.is_discrete and far == self.tails[side].end  # the last mass tapers off
        steps = np.arange(-1, np.log(far / self.width) / np.log(_PANEL_RATIO))
        peak = distances[np.argmax(log_terms)] if len(distances) else 0
        cuts = np.clip(
            [near, last, far, peak, *own_cuts, *self.width * _PANEL_RATIO**steps], near, far
        )
        yield from pairwise(np.unique(np.clip(self.centre + side * cuts, *self._bounds())))

    def _bounds(self) -> tuple[float, float]:
        low, high = self._density.support
        return (low - 1, high + 1) if self._density.is_discrete else (low, high)

    def _panel(
        self, term: TiltedPower, a: float, b: float, log_unit: float
    ) -> tuple[complex, float, float]:
        """The integrals of the term and of its modulus over [a, b], and their error."""

        def modulus(x: float) -> float:
            if (height := self._height(x)) == -np.inf:
                return 0.0
            return float(np.exp(self._log_modulus(term, np.asarray(x)) + height - log_unit))

        def signed(x: float) -> float:
            return modulus(x) * float(np.sign(term.base(np.asarray(x)))) ** term.power

        size, error = _quad(modulus, a, b, is_positive=True)
        frequency = term.rate.imag
        if not frequency:
            value, more = _quad(signed, a, b) if term.power % 2 else (size, 0.0)
            return value, size, max(error, more)
        if self._density.is_discrete:  # an integral says nothing of a sum that oscillates
            return 0, size, size
        if abs(frequency) * (b - a) > _MANY_TURNS and not {a, b} & set(self._density.support):
            parts = [_quad(signed, a, b, weight=w, wvar=frequency) for w in ("cos", "sin")]
        else:
            waves = (np.cos, np.sin)
            parts = [_quad(lambda x, w=w: signed(x) * w(frequency * x), a, b) for w in waves]
        (real, imaginary), errors = zip(*parts, strict=True)
        return (real + 1j * imaginary) * np.exp(-1j * frequency * self.centre), size, sum(errors)


def _quad(
    function: Callable[..., float],
    a: float,
    b: float,
    *,
    is_positive: bool = False,
    **weight: object,
) -> tuple[float, float]:
    """QUADPACK's integral and error. The whole integral is near 1, which sets the accuracy."""
    from scipy.integrate import quad

    accuracy = {"epsabs": _PANEL_ERROR / 100, "epsrel": _PANEL_ERROR, "limit": _SUBDIVISIONS}
    value, error, details, *_ = quad(function, a, b, full_output=True, **accuracy, **weight)
    if is_positive:  # its extrapolation gives a finite value to a pole, below the plain sum
        plain = details["rlist"][: details["last"]].sum()
        error = error if value >= plain / 2 else np.inf
    return value, error
