objective:
  command: [sh, driver.sh, stream, '{{job_dir}}']
  protocol: stream
  files: [driver.sh]
variables:
  - {name: a, min: -5, max: 5}
  - {name: b, min: -5, max: 5}
constraints: [{name: cost, max: 0.5}]
stop: {evaluations: 200}
seed: 7
