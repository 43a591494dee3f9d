"""Time the whole Poisson binomial pmf against fast-poibin and SciPy, and compare their accuracy in the tails."""

import argparse
import ctypes
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from fast_poibin.pmf import calc_pmf
from numpy.typing import NDArray
from scipy.stats import poisson_binom

Vector = NDArray[np.float64]

# SciPy redoes its quadratic recursion for every count, so the whole pmf of more trials takes it minutes.
MOST_FOR_SCIPY = 1_000
MOST_FOR_ACCURACY = 10_000
LEVELS = (1e-10, 1e-100, 1e-300)


def load_ours(library: Path) -> Callable[[Vector], Vector]:
    function = ctypes.CDLL(str(library.resolve())).epismc_poisson_binomial_pmf_all
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    doubles, first = ctypes.POINTER(ctypes.c_double), ctypes.c_double.from_buffer
    function.argtypes = [doubles, size, ctypes.c_int32, pointer, pointer, doubles, size, pointer]

    def pmf(probabilities: Vector) -> Vector:
        values = np.empty(len(probabilities) + 1)
        inputs, outputs = first(probabilities.data), first(values.data)
        status = function(inputs, len(probabilities), 0, None, None, outputs, len(values), None)
        if status:
            raise RuntimeError(f"epismc_poisson_binomial_pmf_all returned status {status}")
        return values

    return pmf


def scipy_pmf(probabilities: Vector) -> Vector:
    return poisson_binom.pmf(np.arange(len(probabilities) + 1), probabilities)


def exact_pmf(probabilities: Vector) -> NDArray[np.longdouble]:
    """The plain recursion, which never subtracts, in extended precision."""
    pmf = np.ones(1, dtype=np.longdouble)
    for probability in probabilities.astype(np.longdouble):
        pmf = np.append(pmf * (1 - probability), 0) + np.append(0, pmf * probability)
    return pmf


def seconds(job: Callable[[], Vector], quick: bool) -> float:
    timer = timeit.Timer(job)
    calls = 1 if quick else timer.autorange()[0]
    return min(timer.repeat(1 if quick else 3, calls)) / calls


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="libepismc.so")
    parser.add_argument("--quick", action="store_true")
    args = parser.parse_args()
    peers = {"epismc": load_ours(args.library), "fast-poibin": calc_pmf, "SciPy": scipy_pmf}

    print("\nThe whole Poisson binomial pmf, and its largest relative error where it is above each level")
    print(f"{'trials':>8}  {'':12}{'ms':>10}{'× epismc':>10}" + "".join(f"{level:>10.0e}" for level in LEVELS))
    for trials in (100, 1_000) if args.quick else (10, 100, 300, 1_000, 10_000, 100_000, 1_000_000):
        probabilities = np.random.default_rng(1).random(trials)
        exact = exact_pmf(probabilities) if trials <= MOST_FOR_ACCURACY else None
        times: dict[str, float] = {}
        for name, pmf in peers.items():
            if name == "SciPy" and trials > MOST_FOR_SCIPY:
                continue
            found = pmf(probabilities)
            times[name] = seconds(partial(pmf, probabilities), args.quick)
            line = f"{trials:>8}  {name:12}{1e3 * times[name]:>10.4f}{times[name] / times['epismc']:>10.1f}"
            if exact is not None:
                errors = (np.abs(found[exact > level] / exact[exact > level] - 1).max() for level in LEVELS)
                line += "".join(f"{error:>10.0e}" for error in errors)
            print(line, flush=True)


if __name__ == "__main__":
    main()
