"""Time the SIS bootstrap filter against one written for the package `particles`, on the paper's example."""

import argparse
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import particles
from numpy.typing import NDArray
from scipy.special import expit
from scipy.stats import binom

AGENTS, TIMES, REPORTING = 100, 91, 0.8
# The library's default.
ESS_THRESHOLD = 0.8

States = NDArray[np.bool_]
# A log-likelihood, and the seconds it took.
Run = tuple[float, float]


@dataclass
class Population:
    initial: NDArray[np.float64]
    infection: NDArray[np.float64]
    recovery: NDArray[np.float64]

    def start(self, count: int, rng: np.random.Generator) -> States:
        return rng.random((count, AGENTS)) < self.initial

    def step(self, states: States, rng: np.random.Generator) -> States:
        chances = np.where(states, 1 - self.recovery, states.mean(axis=1, keepdims=True) * self.infection)
        return rng.random(states.shape) < chances


class Bootstrap(particles.FeynmanKac):
    """Vectorised over particles and agents, with the densities of the reports in a table."""

    def __init__(self, population: Population, log_reports: NDArray[np.float64], seed: int) -> None:
        super().__init__(T=TIMES)
        self.population, self.log_reports, self.rng = population, log_reports, np.random.default_rng(seed)

    def M0(self, N: int) -> States:
        return self.population.start(N, self.rng)

    def M(self, t: int, xp: States) -> States:
        return self.population.step(xp, self.rng)

    def logG(self, t: int, xp: States | None, x: States) -> NDArray[np.float64]:
        return self.log_reports[t, x.sum(axis=1)]


def simulate() -> tuple[Population, NDArray[np.int64]]:
    """The paper's recipe, repeated until the epidemic lasts."""
    rng = np.random.default_rng(1)
    covariate = rng.standard_normal(AGENTS)
    population = Population(np.full(AGENTS, 1 / AGENTS), expit(-1 + 2 * covariate), expit(-1 - covariate))
    while True:
        history = [population.start(1, rng)]
        while len(history) < TIMES:
            history.append(population.step(history[-1], rng))
        if history[-1].any():
            return population, rng.binomial(np.concatenate(history).sum(axis=1), REPORTING)


def run_peer(population: Population, counts: NDArray[np.int64], size: int, repeats: int) -> list[Run]:
    log_reports = binom.logpmf(counts[:, None], np.arange(AGENTS + 1), REPORTING)
    runs = []
    for seed in range(repeats + 1):
        # The package resamples with NumPy's global generator.
        np.random.seed(seed)
        start = time.perf_counter()
        model = Bootstrap(population, log_reports, seed)
        smc = particles.SMC(fk=model, N=size, resampling="systematic", ESSrmin=ESS_THRESHOLD, collect="off")
        with np.errstate(invalid="ignore"):
            smc.run()
        # It gives NaN once every weight is zero.
        runs.append((-np.inf if np.isnan(smc.logLt) else smc.logLt, time.perf_counter() - start))
    # The first run compiles the resampler.
    return runs[1:]


def run_ours(program: Path, population: Population, counts: NDArray[np.int64], size: int, repeats: int) -> list[Run]:
    rates = np.column_stack([population.initial, population.infection, population.recovery])
    words = ["sis", AGENTS, TIMES, REPORTING, -1, *rates.ravel().tolist(), *counts.tolist()]
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "example.case"
        case.write_text(" ".join(map(str, words)) + "\n")
        command = [str(word) for word in (program, case, "bootstrap", size, repeats)]
        lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return [(float(log), float(seconds)) for log, seconds in map(str.split, lines)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="build/run_case")
    parser.add_argument("--quick", action="store_true")
    args = parser.parse_args()
    population, counts = simulate()

    print(f"\nThe bootstrap filter, {AGENTS} agents and {TIMES} time points")
    print(f"{'particles':>9}  {'':12}{'ms':>10}{'× epismc':>10}{'median log-likelihood':>24}")
    for size, repeats in [(128, 3)] if args.quick else [(128, 100), (4096, 10)]:
        ours = run_ours(args.program, population, counts, size, repeats)
        for name, runs in ("epismc", ours), ("particles", run_peer(population, counts, size, repeats)):
            log, seconds = map(statistics.median, zip(*runs, strict=True))
            ratio = seconds / statistics.median(run[1] for run in ours)
            print(f"{size:>9}  {name:12}{1e3 * seconds:>10.2f}{ratio:>10.1f}{log:>24.2f}", flush=True)


if __name__ == "__main__":
    main()
