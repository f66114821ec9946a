# The can that holds 330 ml with the least metal.
name: can
objective: {name: can}   # what worker.py offers
variables:
  - {name: radius, min: 1, max: 10}
  - {name: height, min: 1, max: 30}
constraints:
  - {name: volume, min: 330}
stop: {evaluations: 1000}
seed: 1
