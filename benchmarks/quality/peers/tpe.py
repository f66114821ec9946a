"""Optuna's TPE for a front, as a peer that asks another program for each evaluation.

    tpe.py tpe DIMENSION GOALS SEED
"""

import sys

import optuna


def main(dimension: int, goals: int, seed: int) -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed)
    study = optuna.create_study(directions=["minimize"] * goals, sampler=sampler)
    while True:
        trial = study.ask()
        print(*(trial.suggest_float(f"x{j}", 0, 1) for j in range(dimension)), flush=True)
        answer = sys.stdin.readline()
        if not answer:
            return
        study.tell(trial, [float(word) for word in answer.split()])


if __name__ == "__main__":
    main(*map(int, sys.argv[2:]))
