"""Time wicklib beside what a researcher would use instead, after checking that both agree.

Run it with `make bench` on an idle machine. It exits with 1 if a target is missed.
"""

import compileall
import math
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import permutations
from pathlib import Path
from types import ModuleType
from typing import Any

import gx2
import numpy as np
import sympy as sp
from fbm import FBM
from stochastic.processes.continuous import FractionalBrownianMotion
from sympy import stats
from sympy.core.cache import clear_cache

import wicklib as wl
from wicklib.processes.families.rosenblatt import inversion, spectrum

x, y = sp.symbols("x y")
HURST, STEPS, PATHS = 0.7, 4096, 1000
ROUNDS, MANY_ROUNDS = 11, 44  # the second where the margin is a tenth or less
missed: list[str] = []


def best(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The least time of several runs, each with SymPy's cache empty, and the last result."""
    times = []
    for _ in range(repeats):
        clear_cache()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def in_turns(*works: Callable[[], Any], rounds: int = ROUNDS) -> list[tuple[Any, Any]]:
    """For each work, its time in each round and its last result.

    A shared machine has slow spells, so only the times of one round can be compared.
    """
    times, results = np.empty((len(works), rounds)), [None] * len(works)
    for turn in range(rounds):
        for k, work in enumerate(works):
            times[k, turn], results[k] = best(work, 2)
    return list(zip(times, results, strict=True))


def report(name: str, ours: Any, theirs: Any, target: float, unit: str = "s") -> None:
    """`target` is the least acceptable theirs / ours. Of several rounds, the median counts."""
    ratio = np.median(np.divide(theirs, ours))
    missed.extend([] if ratio >= target else [name])
    print(
        f"{name:52} {np.min(ours):9.3g} {np.min(theirs):9.3g} {unit:2} {ratio:9.2f} {target:8.2f}",
        "" if ratio >= target else " MISSED",
        flush=True,
    )


def algebra() -> None:
    def by_bell(n: int = 14) -> sp.Expr:
        first, *others = sp.symbols(f"kappa_1:{n + 1}")
        arguments = [x - first, *(-kappa for kappa in others)]
        return sp.expand(sum(sp.bell(n, k, arguments[: n - k + 1]) for k in range(1, n + 1)))

    ours, polynomial = best(lambda: wl.Law.generic(x).appell(x**14))
    theirs, expected = best(by_bell, 2)
    assert polynomial == expected
    report("generic Appell polynomial, degree 14 / sympy.bell", ours, theirs, 20)

    terms = [sp.Mul.make_args(term) for term in wl.Law.generic(x).appell(x**16).args]
    (ours, polynomial), (theirs, expected) = in_turns(
        lambda: wl.Law.generic(x).appell(x**16),
        lambda: sp.Add(*(sp.Mul(*factors) for factors in terms)),
    )
    assert polynomial == expected
    report("the same, degree 16 / building its expression", ours, theirs, 1 / 1.5)

    def by_stats() -> sp.Expr:
        pair = stats.MultivariateNormal("Z", [0, 0], covariance)
        return sp.simplify(stats.E(pair[0] ** 4 * pair[1] ** 4))

    covariance = [[2, 1], [1, 3]]
    ours, moment = best(lambda: wl.laws.gaussian(covariance, x, y).expect(x**4 * y**4))
    theirs, expected = best(by_stats, 2)
    assert moment == expected
    report("E[X^4 Y^4] of a Gaussian pair / sympy.stats", ours, theirs, 50)

    ours, count = best(lambda: wl.count_diagrams([4] * 3, nonflat=True))
    theirs, expected = best(lambda: sum(1 for _ in wl.iter_diagrams([4] * 3, nonflat=True)), 1)
    assert count == expected
    report("counting diagrams on 3 rows of 4 / listing", ours, theirs, 1000)


def require_fbm_covariance(values: Any) -> None:
    for draws, expected in (
        (values[:, -1] ** 2, 1),
        (
            values[:, -1] * values[:, STEPS // 4],
            (1 + 0.25 ** (2 * HURST) - 0.75 ** (2 * HURST)) / 2,
        ),
        (np.mean(np.diff(values) ** 2, axis=1), STEPS ** (-2 * HURST)),
    ):
        assert abs(draws.mean() - expected) < 4 * draws.std() / np.sqrt(len(draws))


def paths() -> None:
    def by_stochastic() -> Any:
        process = FractionalBrownianMotion(HURST, rng=np.random.default_rng(0))
        return np.array([process.sample(STEPS) for _ in range(PATHS)])

    def by_fbm() -> Any:
        np.random.seed(0)  # noqa: NPY002 (the package draws from the global state)
        process = FBM(STEPS, HURST)
        return np.array([process.fbm() for _ in range(PATHS)])

    processes = {"fBm": wl.FractionalBrownian(HURST), "Rosenblatt": wl.Rosenblatt(HURST)}
    works = [lambda p=p: p.sample(STEPS, PATHS, rng=0, workers=2) for p in processes.values()]
    # A neighbour on either core slows our two threads, so this takes the best of many rounds.
    found = in_turns(*works, by_stochastic, rounds=MANY_ROUNDS)
    *samples, from_stochastic = [(times.min(), result) for times, result in found]
    drawn = dict(zip(processes, samples, strict=True))
    peers = {"stochastic": from_stochastic, "fbm": best(by_fbm, 1)}
    # The normals and the FFT are four fifths of our time, and a seed must keep its draws.
    for (name, (seconds, values)), target in zip(peers.items(), (2.5, 2), strict=True):
        require_fbm_covariance(values)
        report(f"1,000 fBm paths of 4,096 steps / {name}", drawn["fBm"][0], seconds, target)
    report("the same for Rosenblatt / our fBm", drawn["Rosenblatt"][0], drawn["fBm"][0], 1 / 2.5)
    f = sp.exp(x / 4)
    for name, (seconds, sample) in drawn.items():
        require_fbm_covariance(sample.values)
        ours, result = best(lambda sample=sample: wl.wick_integral(f, x, sample))
        assert np.mean(np.abs(result.value - wl.wick_sum(f, x, sample))) < 0.01
        report(f"wick_integral of exp(x/4), {name} / sampling", ours, seconds, 1)

    def whole(steps: int, count: int) -> float:
        """Processor time outside the kernel: a virtual machine may wait a second for memory."""
        clear_cache()
        start = os.times().user
        wl.wick_integral(f, x, processes["Rosenblatt"].sample(steps, count, rng=0))
        return os.times().user - start

    sizes = (STEPS, PATHS), (10 * STEPS, PATHS), (STEPS, 10 * PATHS)
    base, longer, more = np.transpose([[whole(*size) for size in sizes] for _ in range(ROUNDS)])
    growth = 10 * np.log(10 * STEPS) / np.log(STEPS)
    report("10 x the steps / N log N times the processor time", longer, growth * base, 1)
    report("10 x the paths / N log N times the processor time", more, growth * base, 1)


def any_integrand() -> None:
    process = wl.Rosenblatt(HURST)
    sample = process.sample(1024, PATHS, rng=0)
    for name, g, times in (("tanh", sp.tanh(x), 4), ("a call", sp.Max(x - 0.5, 0), 8)):
        (ours, result), (seconds, _) = in_turns(
            lambda g=g: wl.wick_integral(g, x, sample),
            lambda: process.sample(1024, PATHS, rng=0, workers=1),
        )
        assert np.mean(np.abs(result.value - wl.wick_sum(g, x, sample))) < 0.01
        report(f"wick_integral of {name} / sampling on one thread", ours, seconds, 1 / times)

    def statistic(sample: wl.Paths) -> Any:
        return wl.wick_integral(sp.tanh(x), x, sample).value

    sizes = {"steps": 10_000, "paths": PATHS, "rng": 0}
    (ours, estimate), (theirs, values) = in_turns(
        lambda: wl.monte_carlo(statistic, process, **sizes),
        lambda: statistic(process.sample(**sizes)),
        rounds=5,
    )
    assert abs(estimate.mean - values.mean()) < 4 * estimate.stderr
    report("monte_carlo of tanh, 10,000 steps / the direct call", ours, theirs, 1 / 1.5)


def marginal() -> None:
    def new_law(*modules: ModuleType) -> Any:
        """The Rosenblatt law, once these modules have forgotten what they computed."""
        for module in modules:
            for member in vars(module).values():
                if hasattr(member, "cache_clear") and member.__module__ == module.__name__:
                    member.cache_clear()
        return wl.Rosenblatt(HURST).marginal()

    def by_gx2() -> Any:
        rest = np.sqrt(1 - 2 * weights @ weights)  # a Gaussian stands for the other squares
        ones = np.ones(len(weights), dtype=int)
        return gx2.cdf(points, weights, ones, 0 * ones, rest, -weights.sum())

    # Both sides are given the eigenvalues. With 100 of them gx2 has about four digits.
    points, weights = np.linspace(-1.5, 6, 1000), wl.Rosenblatt(HURST).eigenvalues(100)
    ours, values = best(lambda: new_law(inversion).cdf(points))
    theirs, expected = best(by_gx2)
    assert np.abs(values - expected).max() < 2e-4
    report("Rosenblatt cdf at 1,000 points / gx2", ours, theirs, 1)

    def all_three() -> Any:
        law = new_law(inversion, spectrum)
        quantiles = law.ppf(levels)
        return law.cdf(quantiles), law.pdf(quantiles)

    levels = np.random.default_rng(0).uniform(size=100_000)
    ours, (values, densities) = best(all_three)
    assert np.abs(values / levels - 1).max() < 1e-10 and densities.min() > 0
    report("its ppf, cdf and pdf at 100,000 points / 1 s", ours, 1, 1)


def in_new_process(code: str) -> str:
    return subprocess.run(
        [sys.executable, "-c", code], check=True, text=True, capture_output=True
    ).stdout


class SquaredNoise(wl.Process):
    """B_t^2 - t^2H for fractional Brownian motion B, as a user would write it."""

    def cumulant(self, *times: Any, components: Any = None) -> Any:
        def covariance(s: Any, t: Any) -> Any:
            return (s ** (2 * HURST) + t ** (2 * HURST) - abs(t - s) ** (2 * HURST)) / 2

        first, *others = times
        cycles = (zip((first, *c), (*c, first), strict=True) for c in permutations(others))
        traces = sum(math.prod(covariance(s, t) for s, t in cycle) for cycle in cycles)
        return 2 ** len(others) * traces if others else 0

    def cgf(self, time: Any, theta: Any) -> Any:
        scaled = theta * time ** (2 * HURST)
        return -np.log(1 - 2 * scaled) / 2 - scaled

    def draw(self, times: Any, paths: int, rng: np.random.Generator) -> Any:
        return wl.FractionalBrownian(HURST).draw(times, paths, rng) ** 2 - times ** (2 * HURST)


def closed_form() -> None:
    """Each run makes its process anew, so that nothing is remembered."""
    z, t = sp.symbols("z t")

    def quadratic() -> wl.Process:
        return wl.PolynomialProcess(z + t * (z**2 - 1), wl.laws.gaussian(1, z), t)

    for name, make, seconds in (
        ("Z + t(Z^2 - 1)", quadratic, 0.5),
        ("a user's B^2 - t^2H", SquaredNoise, 0.1),
    ):
        sample = make().sample(1024, 3, rng=0)

        def integral(make: Any = make, sample: wl.Paths = sample) -> Any:
            return wl.wick_integral(sp.exp(x / 8), x, wl.Paths(make(), sample.times, sample.values))

        ours, result = best(integral)
        cut = wl.wick_integral(sp.exp(x / 8), x, sample, order=4, check=False)
        assert np.abs(result.value - cut.value).max() < 0.1 * np.abs(cut.corrections[2]).max()
        report(f"exp(x/8) on 3 paths of {name} / {seconds} s", ours, seconds, 1)


def frozen_time() -> None:
    """Every monomial up to degree three, in a new process, so that the set-up is timed too."""
    code = (
        "import time, sympy as sp, wicklib as wl; x, y = sp.symbols('x y')\n"
        f"paths = wl.Rosenblatt({HURST}).sample(256, {PATHS}, rng=0)\n"
        "start = time.perf_counter()\n"
        "value = wl.wick_integral((1 + x + y) ** 3, x, paths, at={y: 0.5}).value\n"
        "print(time.perf_counter() - start)\n"
        "sums = wl.wick_sum((1 + x + y) ** 3, x, paths, at={y: 0.5}, rule='trapezoid')\n"
        "assert abs(sums - value).mean() < 0.01 * abs(value).mean()"
    )
    seconds = min(float(in_new_process(code)) for _ in range(3))
    report("Rosenblatt integral with at=, degree 3 / 1 s", seconds, 1, 1)


def footprint() -> None:
    compileall.compile_dir(Path(wl.__file__).parent, quiet=1)  # as pip did for the others
    (ours, _), (theirs, _) = in_turns(
        lambda: in_new_process("import wicklib"),
        lambda: in_new_process("import sympy, numpy"),
        rounds=MANY_ROUNDS,
    )
    report("import wicklib / import sympy, numpy", ours, theirs, 1 / 1.25)
    peak = in_new_process(
        "import resource, sys, sympy as sp, wicklib as wl; x = sp.Symbol('x')\n"
        "estimate = wl.monte_carlo(lambda p: wl.wick_integral(sp.exp(x / 4), x, p).value,"
        " wl.Rosenblatt(0.7), steps=1000, paths=10**6, rng=0)\n"
        "assert abs(estimate.mean) < 4 * estimate.stderr\n"
        "status = open('/proc/self/status').read() if sys.platform == 'linux' else ''\n"
        "print(int(status.split('VmHWM:')[1].split()[0]) * 1024 if status else"
        " resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    report("monte_carlo, 10^6 paths of 1,000 steps / 500 MB", int(peak) / 1e6, 500, 1, "MB")


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{found[1] if found else platform.processor()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, SymPy {sp.__version__}, NumPy {np.__version__}"
    )


if __name__ == "__main__":
    print(hardware())
    print(f"{'work / against':52} {'ours':>9} {'theirs':>9}    {'ratio':>9} {'target':>8}")
    for group in (algebra, paths, any_integrand, marginal, closed_form, frozen_time, footprint):
        if group.__name__ in sys.argv[1:] or not sys.argv[1:]:
            group()
    sys.exit(bool(missed))
