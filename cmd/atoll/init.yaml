# An Atoll job. As it stands, it finds the minimum of a built-in test function.
#   atoll check FILE    tries one evaluation, and shows all that it did
#   atoll run FILE      searches, and prints the best point
# Paths are relative to this file. docs/job-file.md describes every key.

objective:
  builtin: rastrigin
  shift: 0.4

  # To use your own simulator, delete the two lines above and uncomment the next two.
  # {{x}} is a variable's value. The program prints its result on its last line.
  # command: [python3, simulate.py, "{{x}}", "{{y}}"]
  # files: [simulate.py]         # copied to the scratch folder of each evaluation

  # For a Python function, let `atoll init model.py:simulate` write the job file.

  # If it reads an input file, write {{x}} and {{y}} in that file and list it here.
  # templates: [input.txt]

  # If the result is not its last line, say where it and each constraint are.
  # outputs:
  #   value: {pattern: 'cost\s*=\s*(\S+)'}
  #   stress: {file: results.csv, column: stress}

  # timeout: 10m                 # an evaluation that takes longer has failed
  # keep: failed                 # keep the folders of failed, best or all evaluations
  # noisy: true                  # if the same point can give another result
  # protocol: once               # or stream, or dakota or nomad for those tools' drivers

variables:
  - {name: x, min: -5, max: 5}
  - {name: y, min: -5, max: 5}
  # - {name: resistance, min: 100, max: 1e5, scale: log, start: 4700}
  # - {name: stages, type: int, min: 1, max: 8}
  # - {name: material, choices: [steel, brass]}

# Further results of your simulator that must stay in bounds. On its last line, they follow the value.
# constraints:
#   - {name: stress, max: 250}

goal: minimize                   # or maximize; for a trade-off, {mass: minimize, sag: minimize}

# Stages to run in order, in place of the search alone. Without optimize, a job needs no goal and no stop.
# study:
#   - points: rows.csv           # each row once; other columns are labels
#   - grid: {x: 5, y: 3}         # levels for each variable, ends included
#   - sample: 40                 # points that fill the space
#   - optimize                   # goes on from all their results

stop:                            # the first rule reached ends the search
  evaluations: 2000
  # time: 2h
  # target: 1e-8                 # a value that is good enough
  # stall: 500                   # evaluations in a row without a better best
  # min_gain: 0.001              # for stall, a gain below this share of the best is none

concurrency: slots               # keep every slot busy; a number gives the same answer on any machine
seed: 1                          # without it, one is drawn at random
