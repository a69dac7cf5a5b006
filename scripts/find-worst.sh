#!/usr/bin/env bash
# Searches again for each instance of records/worst/, and prints what it shows. A search has a seed and
# a number of trials, so it repeats.
#
#   scripts/find-worst.sh FEWTYPES [NAME...]
set -euo pipefail
fewtypes=$1
shift
names=" $* "
folder=$(dirname "${BASH_SOURCE[0]}")/../records/worst

find_worst() {
    local name=$1 found
    shift
    [[ $names == "  " || $names == *" $name "* ]] || return 0
    found=$("$fewtypes" worst "$@" 2>&1 >"$folder/$name.json" | tail -n 1)
    echo "$name: $found"
}

find_worst lpt -a lpt --jobs 7 --machines 3 --trials 4000 --seed 1
find_worst lpt-two-types -a lpt --jobs 8 --machines 4 --types 2 --trials 8000
find_worst multifit -a multifit --jobs 10 --machines 4 --trials 12000
find_worst lst -a lst --jobs 6 --machines 4 --types 2 --trials 6000 --seed 3
find_worst dualhp -a dualhp --jobs 8 --machines 5 --types 2 --trials 8000
find_worst heteroprio -a heteroprio --jobs 8 --machines 5 --types 2 --trials 8000
scheme=(-a ptas-enum --jobs 10 --machines 3 --types 2)
find_worst lemma-2 "${scheme[@]}" --eps 0.1 --delta 0.4 --trials 12000 --measure overload_merged
find_worst lemma-4 "${scheme[@]}" --eps 0.1 --delta 0.4 --trials 12000 --measure overload_unmerged
find_worst merges "${scheme[@]}" --eps 0.1 --delta 0.4 --dimensions 2 --trials 3000 --measure artificial_jobs
find_worst merges-by-default "${scheme[@]}" --eps 0.9 --trials 3000 --measure artificial_jobs
