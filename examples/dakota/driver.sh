#!/bin/sh
# A Dakota driver for a cylindrical can: driver.sh PARAMETERS RESULTS
awk '
    $2 == "radius" { r = $1 }
    $2 == "height" { h = $1 }
    END {
        pi = atan2(0, -1)
        printf "%.17g area\n", 2 * pi * r * (r + h)
        printf "%.17g volume\n", pi * r * r * h
    }
' "$1" > "$2"
