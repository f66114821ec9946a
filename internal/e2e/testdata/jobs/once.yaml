objective:
  command: [sh, driver.sh, once, '{{job_dir}}']
  version: "2"
  templates: [deck.txt]
  files: [driver.sh, data/]
  outputs:
    value: {file: sim.csv, column: flow, key: day, misfit: rmse, observations: gauge.csv,
            observed: measured, observed_key: date, weight: trust}
    fit: {file: sim.csv, column: flow, key: day, misfit: nse, observations: data/base.csv}
    cost: {pattern: 'cost = (\S+)', decimal: comma}
    mass: {file: out.json, json: 'runs[-1].mass'}
    first: {file: sim.csv, column: flow, row: 1}
    final: {file: sim.csv, column: flow, row: last}
variables:
  - {name: a, min: 0.1, max: 5, scale: log, start: 2}
  - {name: b, type: int, min: -5, max: 5}
  - {name: kind, choices: [plain, café, broken]}
constraints:
  - {name: fit, min: -100}
  - {name: cost, max: 20}
  - {name: mass, equals: 1, tolerance: 3}
  - {name: first, min: -4, max: 4}
  - {name: final, max: 4}
algorithm: {name: sde, population: 8}
stop: {evaluations: 40}
seed: 7
