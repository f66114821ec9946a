"""CMA-ES under noise, as a peer that asks another program for each evaluation, as local.py does.

    cma_mean.py POPULATION DIMENSION CONSTRAINTS SEED

Its budget is 250 evaluations for each dimension. The point that it prints after those is its mean.
"""

import sys

import numpy as np
from cmaes import CMA


def main(population: int, dimension: int, _constraints: int, seed: int) -> None:
    start = np.random.default_rng(seed).uniform(0.4, 0.6, dimension)
    bounds = np.array([[0.0, 1.0]] * dimension)
    search = CMA(start, 0.2, bounds=bounds, seed=seed, population_size=population)
    generation = []
    for _ in range(250 * dimension):
        x = search.ask()
        print(*x.tolist(), flush=True)
        generation.append((x, float(input())))
        if len(generation) == population:
            search.tell(generation)
            generation = []
    print(*np.clip(search._mean, 0, 1).tolist(), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
