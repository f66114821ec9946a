name: can
objective:
  command: [./driver.sh]
  protocol: dakota
variables:
  - {name: radius, min: 1, max: 10}
  - {name: height, min: 1, max: 20}
constraints:
  - {name: volume, min: 330}
stop: {target: 264.36, evaluations: 1000}
seed: 1
