"""SciPy's differential evolution, with its defaults, as a peer.

    scipy_de.py scipy|scipy-rounds SUITE NUMBER DIMENSION BUDGET SEEDS

prints the best error within the budget for each seed from 1, restarting whenever SciPy stops.
With scipy-rounds it spends the budget in 25 generations, each of which could run at once.

    scipy_de.py cpu DIMENSION BUDGET

prints SciPy's own CPU seconds for each evaluation.
"""

import ctypes
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import qmc


class Finished(Exception):
    """Raised through SciPy, which has no evaluation budget of its own."""


def restart_until_finished(objective: Callable[[Any], float], bounds: Any, seed: int,
                           members: int = 0) -> None:
    random = np.random.default_rng(seed)
    try:
        while True:
            options = {}
            if members:
                design = qmc.LatinHypercube(len(bounds), seed=random).random(members)
                options = {"init": qmc.scale(design, *np.transpose(bounds)),
                           "updating": "deferred", "polish": False, "tol": 0}
            differential_evolution(objective, bounds, seed=random, **options)
    except Finished:
        pass


def load_problem(suite: str, number: int, dimension: int) -> ctypes.CDLL:
    problem = ctypes.CDLL(str(Path(__file__).with_name("library.so")))
    problem.radius.restype = problem.minimum.restype = problem.error_at.restype = ctypes.c_double
    problem.choose(suite.encode(), number, dimension)
    return problem


def best_error(problem: ctypes.CDLL, dimension: int, budget: int, seed: int, members: int) -> float:
    minimum: float = problem.minimum()
    errors: list[float] = []

    def objective(x: Any) -> float:
        errors.append(problem.error_at(x.tobytes()))
        if len(errors) == budget or errors[-1] <= 1e-8:
            raise Finished
        return errors[-1] + minimum

    bounds = [(-problem.radius(), problem.radius())] * dimension
    restart_until_finished(objective, bounds, seed, members)
    return min(errors)


def own_cpu_seconds(dimension: int, budget: int) -> float:
    """Times a search of the sphere, less the time that the sphere takes."""
    left = budget

    def sphere(x: Any) -> float:
        nonlocal left
        left -= 1
        if left == 0:
            raise Finished
        return float(x.dot(x))

    start = time.process_time()
    restart_until_finished(sphere, [(-100, 100)] * dimension, 1)
    middle = time.process_time()
    point = np.ones(dimension)
    for _ in range(budget):
        sphere(point)
    return ((middle - start) - (time.process_time() - middle)) / budget


def main(mode: str, *arguments: str) -> None:
    if mode == "cpu":
        print(own_cpu_seconds(*map(int, arguments)))
        return
    number, dimension, budget, seeds = map(int, arguments[1:])
    problem = load_problem(arguments[0], number, dimension)
    members = budget // 25 if mode == "scipy-rounds" else 0
    for seed in range(1, seeds + 1):
        print(best_error(problem, dimension, budget, seed, members))


if __name__ == "__main__":
    main(*sys.argv[1:])
