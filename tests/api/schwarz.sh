#!/bin/bash
# Overlaps that cross ranks.
read -ra launcher <<<"$MPIRUN"
exec "${launcher[@]}" -n 3 "$STARMG_BUILD/tests/api/schwarz"
