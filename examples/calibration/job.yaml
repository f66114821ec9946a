name: calibration
objective:
  command: [python3, sir.py]
  files: [sir.py]
  templates: [model.ini]
  outputs:
    value:
      file: cases.csv
      column: infected
      key: date
      misfit: rmse
      observations: observed.csv
      observed: ill
      weight: weight
variables:
  - {name: beta, min: 0.05, max: 2, scale: log}    # contacts a day
  - {name: gamma, min: 0.02, max: 1, scale: log}   # recoveries a day
stop: {target: 0.5, evaluations: 400}              # rounding leaves about 0.3
seed: 1
