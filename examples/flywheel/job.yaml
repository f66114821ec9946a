name: flywheel
objective:
  steps:
    - [gmsh, -2, disc.geo, -o, mesh.inp]
    - [ccx, disc]
  templates: [disc.geo]
  files: [disc.inp]
  env: {OMP_NUM_THREADS: 1}
  fail_on: '\*ERROR'
  require: 'Job finished'
  outputs:
    service:   {file: disc.dat, block: 1, formula: &mises 'sqrt(sxx^2 + syy^2 - sxx*syy + 3*sxy^2)', take: max}
    overspeed: {file: disc.dat, block: 2, formula: *mises, take: max}
    mass:      {formula: '7.85e-6 * 20 * pi * (150^2 - 20^2 - 6 * hole^2)'}
  timeout: 5m
variables:                         # mm
  - {name: hole, min: 8, max: 45, start: 15}       # the holes' radius
  - {name: pitch, min: 50, max: 130, start: 90}    # their distance from the axis
rules:                             # 8 mm of steel to the bore, the rim and the next hole
  - pitch - hole >= 28
  - pitch + hole <= 142
  - pitch - 2 * hole >= 8
goal: {mass: minimize}             # kg
constraints:
  - {name: overspeed, max: 250}    # the von Mises stress, in MPa
stop: {evaluations: 30}
seed: 1
