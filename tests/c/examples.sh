#!/bin/sh
# Runs the C examples and checks what they print:  examples.sh FOLDER_OF_THE_PROGRAMS
set -eu
cd "$1"

# These boys are equal, so the chain of counts gives the exact log-likelihood, -71.8376. The reports of day 6 are 90% of
# the infectious, of whom there must be about 298 / 0.9.
./influenza > influenza.txt
awk '/^Log-likelihood/ { near = ($2 + 71.8376) ^ 2 < 0.25 ^ 2 }
     $1 == 6 { covered = 298 <= $4 && $4 < 331 && 331 < $6 && $6 < 370 }
     END { exit !(near && covered) }' influenza.txt || { cat influenza.txt; exit 1; }

rm -f whole.state parts.state
./online whole.state 4 7 -1 12 15 > whole.txt
./online parts.state 4 7 > parts.txt
./online parts.state -1 12 15 >> parts.txt
grep -q '^time 4: 15 reported' whole.txt
cmp whole.txt parts.txt
cmp whole.state parts.state
