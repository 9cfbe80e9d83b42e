#!/bin/bash
# The options trace and graph, and through the trace, the flop counts.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
export STARPU_NCPU=1

small=(--grid 24x24x24 --tiles 2 --least-size 1000)

# tasks FILE: a line for each, with its worker, codelet, level, iteration and flops.
tasks() {
    awk '$1 == 7 { print $3, $5, $6, $7, $8 }' "$1"
}

# rows_are_sound FILE: no container has two types of state, which ViTE would paint over each other.
# Every value has a colour, and every task has its level in the row that goes with its worker.
rows_are_sound() {
    awk 'function refuse(why) { print why ": " $0; exit 1 }
         $1 == 2 { coloured[$3, $2] }
         $1 ~ /^[567]$/ { if (($3 in type) && type[$3] != $4) refuse("a second type of state")
                          if (!(($4, $5) in coloured)) refuse("no colour")
                          type[$3] = $4 }
         due { if ($0 != due) refuse("not " due); due = "" }
         $1 == 7 { due = "6 " $2 " " $3 "l L " ($6 < 0 ? "setup" : "level_" $6) }' "$1"
}

# links FILE: a line for each, with its ranks, times and bytes. Fails unless the file is in the
# order of time, and each key starts once and later ends once, in live rows of two ranks.
links() {
    awk 'function refuse(why) { print why ": " $0 >"/dev/stderr"; exit 1 }
         $1 ~ /^([3-8]|1[01])$/ { if ($2 < time) refuse("out of order"); time = $2 }
         $1 == 3 && $4 == "P" { rank[$3] = substr($5, 2) }
         $1 == 4 { delete rank[$4] }
         $1 ~ /^1[01]$/ && !($3 == 0 && $4 == "M" && ($6 in rank)) { refuse("wrong container") }
         $1 == 10 { if (used[$7]++) refuse("a key recurs")
                    from[$7] = rank[$6]; start[$7] = $2; bytes[$7] = $8 }
         $1 == 11 { if (!($7 in start) || start[$7] >= $2) refuse("no earlier start")
                    if (from[$7] == rank[$6] || index($7, from[$7] "_" rank[$6] "_") != 1)
                        refuse("wrong ranks")
                    print from[$7], rank[$6], start[$7], $2, bytes[$7]
                    delete start[$7] }
         END { for (key in start) refuse("no end for " key) }' "$1"
}

holds_every_task() {
    ranks=2 run 0 solve --grid 48x48x48 --tiles 4 --least-size 1000 --trace t.paje --graph g.dot --json
    only_files err g.dot out t.paje
    holds "$(tasks t.paje | wc -l) == $(value cpu)"
    rows_are_sound t.paje
    links t.paje >arrows
    [ "$(tasks t.paje | awk '{ print $1 }' | sort -u | xargs)" = "r0w0 r1w0" ]
    # Each iteration passes over each of the finest level's four tiles once.
    [ "$(tasks t.paje | awk '$2 == "grid_fused_cycle" && $3 == 0 { print $4 }' | sort -n | uniq -c | xargs)" = \
        "$(seq -f '4 %g' "$(value iterations)" | xargs)" ]
    tasks t.paje | grep -q ' coarse_levels [1-9] '
    tasks t.paje | grep -q ' grid_assemble -1 0 '
    # The graph has the tasks of the last iteration, and each message has a sender and a receiver.
    holds "$(grep -c '^t[0-9_]* \[label' g.dot) == $(tasks t.paje | awk -v last="$(value iterations)" '$4 == last' | wc -l)"
    awk '$2 == "[label=\"0" || $2 == "[label=\"1" { messages[$1] }
         $2 == "->" && NF == 3 { sent[$3]; received[$1] }
         END { for (m in messages) { count++; if (!(m in received)) exit 1; packed += m in sent }
               exit !(count > 0 && packed == count) }' g.dot
    holds "$(wc -l <arrows) == $(value messages)"
    holds "$(awk '{ sum += $5 } END { print sum }' arrows) == $(value message_bytes)"
    cp t.paje g.dot out arrows ..
}

# A strict halo is submitted early, but its arrow starts as it has been packed. Sums are smaller.
strict_messages_leave_when_packed() {
    awk '$1 == 7 { last[substr($3, 1, 2)] = $5 }
         $1 == 10 && $8 > 4000 { count++; prompt += last[substr($6, 1, 2)] == "pack" }
         END { exit !(prompt > count / 2) }' ../t.paje
}

chaotic_messages_are_links() {
    ranks=3 run 0 solve --grid 24x24x24 --tiles 3 --least-size 1000 --cycle chaotic --rtol 1e-3 \
        --trace t.paje --json
    rows_are_sound t.paje
    links t.paje >arrows
    holds "$(wc -l <arrows) == $(value messages)"
    for pair in "0 1" "1 0" "1 2" "2 1"; do
        grep -q "^$pair " arrows
    done
    # Only the halos of chaotic sweeps leave while the task that publishes them runs.
    awk '$1 == 7 { running[substr($3, 1, 2)] = $5 } $1 == 8 { running[substr($3, 1, 2)] = "" }
         $1 == 10 && running[substr($6, 1, 2)] == "publish" { found = 1 } END { exit !found }' t.paje
}

# The codelets' colours and the arrows' heads reach ViTE's picture.
vite_accepts() {
    export QT_QPA_PLATFORM=offscreen XDG_RUNTIME_DIR=$PWD HOME=$PWD
    timeout 100 vite ../t.paje -e t.svg >out 2>err
    has err "0 errors and 0 warnings"
    awk '$1 == 2 && $3 == "C" { print $5, $6, $7 }' ../t.paje | tr -d '"' | sort -u >colours
    sed -n 's/.*<rect .*fill="rgb(\([0-9]*\),\([0-9]*\),\([0-9]*\))".*/\1 \2 \3/p' t.svg | sort -u >painted
    holds "$(awk 'NR == FNR { painted[$0]; next }
                  { count += (int(256 * $1) " " int(256 * $2) " " int(256 * $3)) in painted }
                  END { print count + 0 }' painted colours) >= 3"
    holds "$(grep -c '<polygon' t.svg) == $(wc -l <../arrows)"
}

pj_dump_accepts() {
    pj_dump -u ../t.paje >dump
    cp ../out .
    holds "$(grep -c '^State, rank[01]_cpu0, Codelet' dump) == $(value cpu)"
    holds "$(grep -c '^State, level_rank[01]_cpu0, Level' dump) == $(value cpu)"
    holds "$(grep -c '^Link, 0, Message, .*, rank[01]_mpi, rank[01]_mpi' dump) == $(wc -l <../arrows)"
    # No task lies within another.
    awk -F ', ' '$1 == "State" && $7 != 0 { exit 1 }' dump
}

# With one tile, a cycle is a chain.
dot_accepts() {
    dot -Tsvg ../g.dot -o g.svg 2>err
    [ ! -s err ]
    run 0 solve --grid 24x24x24 --tiles 1 --cycle v --graph g.dot
    dot -Tplain g.dot | awk '$1 == "node" { name[$2] = $7 } $1 == "edge" { print name[$2], name[$3] }' |
        sed 's/\\nlevel//g; s/"//g' >edges
    has edges "grid_descend coarse_levels"
    has edges "coarse_levels gather"
    has edges "gather grid_ascend"
    has edges "grid_descend grid_ascend"
    awk '$2 == "grid_descend" { exit 1 }' edges
}

# The first worker is the device, if there is one, even when the CPUs leave it no task.
devices_are_traced() {
    export STARPU_OPENCL_ON_CPUS=1 STARPU_NOPENCL=1 STARPU_SCHED=eager
    local first=cpu
    run 0 info --json
    [ "$(value opencl)" = 0 ] || first=opencl
    run 0 solve "${small[@]}" --trace t.paje --json
    holds "$(tasks t.paje | awk '$1 == "r0w0"' | wc -l) == $(value "$first")"
    holds "$(tasks t.paje | wc -l) == $(value opencl) + $(value cpu)"
}

bad_paths_are_refused() {
    refused "cannot write absent/t.paje: No such file" "${small[@]}" --trace absent/t.paje --graph g.dot
    [ ! -s out ]
    refused "cannot write .: it is not a regular file" "${small[@]}" --graph .
    refused "they need a file each" "${small[@]}" --graph same --trace same
    refused "a path of 1 to 1023 bytes" "${small[@]}" --trace "$(printf %01024d 0)"
    run 2 plan --grid 64x64 --trace t.paje
    has err "a plan runs no tasks"
    only_files err out
}

a_failed_write_keeps_the_older_file() {
    echo older >t.paje
    (
        trap '' XFSZ
        ulimit -f 64
        run 3 solve --grid 64x64 --tiles 16 --least-size 10 --trace t.paje
    )
    has err "cannot write t.paje: File too large"
    has t.paje older
    only_files err out t.paje
}

an_unconverged_solve_is_traced() {
    run 1 solve "${small[@]}" --max-iterations 1 --trace "a b.paje" --graph g.dot
    has err "iteration"
    has g.dot 'label="iteration 1"'
    tasks "a b.paje" | grep -q ' grid_fused_cycle 0 1 '
}

# count WORD...: adds the solve's tasks to the file all.
count() {
    run 0 solve --trace t.paje --tiles 2 --least-size 20 --rtol 1e-4 "$@"
    tasks t.paje >>all
}

every_codelet_counts_flops() {
    count --grid 12x12x12 --krylov fgmres
    count --grid 12x12x12 --coarsening fitted --cycle chaotic
    count --grid 12x12x12 --coarsening semi-z --smoother plane
    count --grid 24x24 --coarsening boxmg --smoother line --cycle adafac-pi
    for smoother in gauss-seidel chebyshev ilu schwarz; do
        count --grid 24x24 --coarsening classical --smoother "$smoother"
    done
    tridiagonal 50 >A.mtx
    count A.mtx
    count --elements 4 --material skew --assembly delayed
    count --elements 4 --material skew --adapt
    # These only copy, or keep books.
    awk -v copies=" pack gather fetch snapshot take_in publish swap_in correction_done count_pending " '
        $3 >= 0 && !index(copies, " " $2 " ") { flops[$2] += $5 }
        END { for (name in flops) { count++; if (!(flops[name] > 0)) { print name, "has no flops"; bad = 1 } }
              exit bad || count < 35 }' all
    # The norm of b takes a product and a sum for each of a tile's cells.
    awk '$2 == "dots" { exit $5 != 12^3 }' all
}

with_tools=()
for tool in pj_dump vite dot; do
    if command -v "$tool" >/dev/null; then
        with_tools+=("${tool}_accepts")
    else
        echo "ok - ${tool}_accepts # SKIP $tool is not installed"
    fi
done

cases holds_every_task strict_messages_leave_when_packed chaotic_messages_are_links \
    "${with_tools[@]}" devices_are_traced bad_paths_are_refused \
    a_failed_write_keeps_the_older_file an_unconverged_solve_is_traced every_codelet_counts_flops
