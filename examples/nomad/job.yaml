name: cable
objective:
  command: [./blackbox.sh]
  protocol: nomad
variables:
  - {name: wires, type: int, min: 1, max: 20}
  - {name: diameter, min: 0.5, max: 5}
constraints:
  - {name: shortfall, max: 0}
stop: {target: 47.623, evaluations: 1000}
seed: 1
