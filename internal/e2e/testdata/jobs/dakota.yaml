objective:
  command: [sh, driver.sh, dakota, '{{job_dir}}']
  protocol: dakota
  files: [driver.sh]
variables:
  - {name: a, min: -5, max: 5}
  - {name: b, min: -5, max: 5}
constraints: [{name: cost, max: 0.5}]
goal: maximize
algorithm: ide
stop: {evaluations: 40}
seed: 7
