#!/bin/bash
# Every public function that can fail begins by setting the floating-point environment.
set -euo pipefail
cd "$STARMG_SOURCE"

declared=$(grep -ohP 'STARMG_API starmg_status\s+\K\w+' include/*.h | sort)
guarded=$(find src -name '*.c' -exec awk '
    /^starmg_status starmg_/ { name = $2; sub(/\(.*/, "", name) }
    previous == "{" && name { if ($1 == "DEFAULT_FLOATING_POINT();") print name; name = "" }
    { previous = $0 }' {} + | sort)
[ -n "$declared" ]
diff <(echo "$declared") <(echo "$guarded")
