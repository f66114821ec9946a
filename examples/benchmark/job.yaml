# Ackley's function has thousands of local minima. Its least value, 0, is moved off centre.
name: benchmark
objective: {builtin: ackley, dimension: 10, shift: 0.4}
stop: {target: 1e-8, evaluations: 20000}
seed: 1
