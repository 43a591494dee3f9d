# What the install tests share: a folder outside the checkout, and the check of the example that they build.
set -euo pipefail

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Copies one of the projects here to the folder, with the example as its source.
new_project() {
  cp -r "$checkout/tests/install/$1" "$work"
  cp "$checkout/examples/cpp/likelihood.cpp" "$work/$1"
}

# The estimate's standard error is below 0.02.
check_likelihood() {
  "$@" | awk '{ value[$1] = $2 } END { exit !(value["exact"] < 0 && (value["estimate"] - value["exact"])^2 < 0.01) }' ||
    fail "$* did not estimate the exact likelihood"
}
