#!/bin/sh
# Checks run_case on a small case, on other spellings of it, and on broken ones:  run_case.sh PROGRAM SCRATCH_FOLDER
set -eu
program=$1
original=tests/fixtures/tiny_sis_net.case
changed=$2/changed.case
mkdir -p "$2"

# The exact log-likelihood is -25.130167. With 2048 particles a run's standard error is at most 0.08.
for method in bootstrap auxiliary controlled auto; do
    "$program" $original $method 2048 20 2 |
        awk '{ mean += exp($1 + 25.130167) / 20; seen[$1] = $2 > 0 } END { for (value in seen) runs += seen[value]
               exit !(runs == 20 && (mean - 1) ^ 2 < 0.07 ^ 2) }' || { echo "$method is off"; exit 1; }
done

estimate() { "$program" "$1" auxiliary 16 1 | cut -d ' ' -f 1; }
{ printf '\357\273\277'; sed 's/sis/SIS/; s/ /\t/g; s/$/\r/' $original; } > "$changed"
[ "$(estimate "$changed")" = "$(estimate $original)" ]

refused() {
    sed "$1" $original > "$changed"
    ! message=$("$program" "$changed" auto 16 1 2>&1) && case $message in *"$2"*) return ;; esac
    echo "after $1, expected '$2', got '$message'"
    exit 1
}
refused '1s/sis/seir/' ':1: the first word is "seir"'
refused '3s/0.3/0,3/' ':3: an initial probability is "0,3"'
refused '3s/0.3/nan/' ':3: an initial probability is "nan"'
refused '11s/2/2.5/' ':11: a count is "2.5"'
refused '12s/2/9/' ':12: the end of an edge is "9", not a whole number from 0 to 8'
refused '$d' 'the file ends where the end of an edge should be'
refused '$p' ':27: "7" comes after'
refused '1s/^/\xff\xfe/' 'UTF-16'
