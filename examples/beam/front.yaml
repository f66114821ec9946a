name: beam-front
objective:
  command: [ccx, beam]
  templates: [beam.inp]
  env: {OMP_NUM_THREADS: 1}
  fail_on: '\*ERROR'
  require: 'Job finished'
  outputs:
    tonnes: {file: beam.dat, pattern: 'total mass for set.*\n\s*(\S+)'}
    down:   {file: beam.dat, pattern: 'displacements.*\n\s*17\s+\S+\s+(\S+)'}
    aside:  {file: beam.dat, pattern: 'displacements.*\n\s*17\s+\S+\s+\S+\s+(\S+)'}
    stress: {file: beam.dat, column: sxx, take: absmax}
    mass:       {formula: '1000 * tonnes'}
    deflection: {formula: 'sqrt(down^2 + aside^2)'}
  timeout: 1m
variables:                         # mm
  - {name: width, min: 15, max: 100}
  - {name: depth1, min: 20, max: 150}
  - {name: depth2, min: 20, max: 150}
  - {name: depth3, min: 20, max: 150}
  - {name: depth4, min: 20, max: 150}
goal: {mass: minimize, deflection: minimize}    # kg and mm
constraints:
  - {name: stress, max: 100}       # MPa
stop: {evaluations: 200}
seed: 1
