#!/bin/bash
# The toy level on several ranks.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

on_two_and_three_ranks() {
    thorough
    for count in 2 3; do
        "${launcher[@]}" -n "$count" "$STARMG_BUILD/tests/mg/toy" >out 2>err
    done
}

cases on_two_and_three_ranks
