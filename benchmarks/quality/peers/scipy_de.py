"""SciPy's differential evolution, with its defaults, as a peer.

    scipy_de.py error OBJECTIVE SUITE NUMBER DIMENSION BUDGET SEED

prints the best error within the budget, restarting whenever SciPy stops.

    scipy_de.py cpu DIMENSION BUDGET

prints SciPy's own CPU seconds for each evaluation.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution  # type: ignore


class Finished(Exception):
    """Raised through SciPy, which has no evaluation budget of its own."""


def restart_until_finished(objective: Callable[[Any], float], bounds: Any, seed: int) -> None:
    random = np.random.default_rng(seed)
    try:
        while True:
            differential_evolution(objective, bounds, seed=random)
    except Finished:
        pass


def best_error(command: list[str], budget: int, seed: int) -> float:
    problem = json.loads(subprocess.check_output([*command, "describe"]))
    errors: list[float] = []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:

        def objective(x: Any) -> float:
            assert server.stdin and server.stdout
            server.stdin.write(" ".join(map(repr, x.tolist())).encode() + b"\n")
            server.stdin.flush()
            value = float(server.stdout.readline())
            errors.append(value - problem["minimum"])
            if len(errors) == budget or errors[-1] <= 1e-8:
                raise Finished
            return value

        restart_until_finished(objective, list(zip(problem["lower"], problem["upper"])), seed)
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


if __name__ == "__main__":
    if sys.argv[1] == "cpu":
        print(own_cpu_seconds(int(sys.argv[2]), int(sys.argv[3])))
    else:
        print(best_error(sys.argv[2:6], int(sys.argv[6]), int(sys.argv[7])))
