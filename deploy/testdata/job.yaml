name: gated
objective:
  command: [sh, simulator.sh, "{{x}}", "{{y}}"]
  files: [simulator.sh]
variables:
  - {name: x, min: -5, max: 5}
  - {name: y, min: -5, max: 5}
algorithm: {name: sde, population: 10}
stop: {evaluations: 120}
seed: 7
