"""The paper's SDE on the 30-D sphere, in SciPy. Prints evaluations and seconds.

Usage: scipy_de.py serial|workers|dask GENERATIONS
"""

import json
import sys
import time
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution


def sphere(x: Any) -> float:
    return float(x @ x)


def measure(generations: int, workers: Any) -> None:
    population = np.random.default_rng(1).uniform(-100, 100, (100, 30))
    began = time.perf_counter()
    result = differential_evolution(
        sphere, [(-100, 100)] * 30, strategy="rand1bin", mutation=0.5, recombination=0.9,
        init=population, maxiter=generations, tol=0, polish=False, seed=1,
        updating="deferred", workers=workers,
    )
    print(json.dumps({"evaluations": int(result.nfev), "seconds": time.perf_counter() - began}))


def main() -> None:
    mode, generations = sys.argv[1], int(sys.argv[2])
    if mode != "dask":
        measure(generations, 2 if mode == "workers" else 1)
        return
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1",
                dashboard_address="127.0.0.1:0") as client:
        measure(generations, lambda f, points: client.gather(client.map(f, list(points))))


if __name__ == "__main__":
    main()
