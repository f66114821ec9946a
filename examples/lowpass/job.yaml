name: lowpass
objective:
  command: [ngspice, -b, filter.cir]
  templates: [filter.cir]
  outputs:
    value: {pattern: 'cost\s*=\s*(\S+)'}   # the mean squared error, in dB²
  timeout: 30s
variables:
  - {name: c1, min: 1e-9, max: 1e-6, scale: log}
  - {name: c2, min: 1e-9, max: 1e-6, scale: log}
stop: {target: 1e-8, evaluations: 600}
seed: 1
