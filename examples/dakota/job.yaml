name: can
objective:
  command: [./driver.sh]
  protocol: dakota
variables:
  - {name: radius, min: 1, max: 10}
  - {name: height, min: 1, max: 20}
constraints:
  - {name: volume, min: 330}
stop: {evaluations: 800}
seed: 1
