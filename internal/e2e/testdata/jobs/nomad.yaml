objective:
  command: [sh, driver.sh, nomad, '{{job_dir}}']
  protocol: nomad
  files: [driver.sh]
variables:
  - {name: a, min: -5, max: 5}
  - {name: b, min: -5, max: 5}
constraints: [{name: cost, max: 0.5}]
algorithm: {name: sde, population: 5}
islands: {count: 2, every: 1}
concurrency: 4
stop: {evaluations: 40}
seed: 7
