name: stream
objective:
  command: [python3, rosenbrock.py]
  files: [rosenbrock.py]
  protocol: stream
  timeout: 10s
variables:
  - {name: x, min: -5, max: 10}
  - {name: y, min: -5, max: 10}
  - {name: z, min: -5, max: 10}
stop: {target: 1e-10, evaluations: 10000}
seed: 1
