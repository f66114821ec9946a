"""Answers each line of numbers with the value of Rosenbrock's function."""

import sys


def rosenbrock(x: list[float]) -> float:
    return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in zip(x, x[1:]))


if __name__ == "__main__":
    print("a slow start is paid only once; logs go to standard error", file=sys.stderr)
    for line in sys.stdin:
        print(rosenbrock([float(word) for word in line.split()]), flush=True)
