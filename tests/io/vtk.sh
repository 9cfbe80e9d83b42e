#!/bin/bash
# The VTK output, in VTK's own reader. PYTHON names an interpreter that has the vtk module.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

python=${PYTHON:-python3}
if ! "$python" -c 'import vtkmodules' 2>/dev/null; then
    echo "VTK is absent: pip install vtk, and set PYTHON if that is not for python3"
    exit 77
fi

# listed FILE: for each cell or point with values, its centre's x, y and z, then those values.
listed() {
    "$python" "$STARMG_SOURCE/tests/io/list_vtk.py" "$@" >listed
}

# all CONDITION COUNT: listed has so many lines, and the condition holds for each.
all() {
    awk -v count="$2" "function near(a, b) { return (a - b)^2 < 1e-14 }
        { x = \$1; y = \$2; z = \$3; u = \$4 } !($1) { print; bad = 1 }
        END { exit bad || NR != count }" listed
}

# With u = 1 and 3 on two opposite faces and no flow through the others, u is linear.
stretched_plane() {
    printf '1 2 4 1\n' >widths
    run 0 solve --grid 4x3 --widths widths,2 --rhs 0 --rtol 1e-12 --output u.vtr \
        --bc dirichlet=1,dirichlet=3,neumann,neumann
    listed u.vtr cells u
    all 'near(u, 1 + x / 4) && y == 1 + 2 * int((NR - 1) / 4) && z == 0' 12
}

systems_on_ranks() {
    seq 210 | awk '{ print $1, $1 % 7 }' >f.txt
    local problem=(solve --grid 5x6x7 --size 5x12x21 --rhs f.txt)
    run 0 "${problem[@]}" --rtol 1e-13 --output u.txt
    ranks=3 run 0 "${problem[@]}" --rtol 1e-13 --output u.vtr
    listed u.vtr cells u1 u2
    paste listed u.txt >both && mv both listed
    # shellcheck disable=SC2016 # the fields are awk's
    all 'near($4, $6) && near($5, $7) &&
         near(x - 0.5 + 5 * (y - 1) / 2 + 30 * (z - 1.5) / 3, NR - 1)' 210
}

# The load "edge" sets u on y = 0, and it decays with y.
edge='(u - sin(pi * x) * (exp(pi * (1 - y)) - exp(pi * (y - 1))) / (exp(pi) - exp(-pi)))^2 < 1e-5'
edge=${edge//pi/3.14159265358979}

elements() {
    run 0 solve --elements 3 --output u.vtr
    listed u.vtr points u
    all "$edge" 784
    run 0 solve --elements 2 --dim 3 --output u.txt
    run 0 solve --elements 2 --dim 3 --output u.vtr
    listed u.vtr points u
    paste listed u.txt >both && mv both listed
    # shellcheck disable=SC2016 # the field is awk's
    all 'near(u, $5) && near(9 * x + 90 * y + 900 * z, NR - 1)' 1000
}

# The leaves fill the unit square or cube, each with the size that its depth gives.
leaves_fill() {
    listed u.vtu cells depth material size
    awk -v d="$1" '{ sum += $6; if (($6 * 3^(d * $4) - 1)^2 > 1e-18) bad = 1 }
        END { exit bad || (sum - 1)^2 > 1e-18 }' listed
}

adaptive() {
    ranks=3 run 0 solve --elements 4 --adapt --output u.vtu
    listed u.vtu points u
    all "$edge" "$(grep -aoP 'NumberOfPoints="\K\d+' u.vtu)"
    leaves_fill 2
    [ "$(cut -d ' ' -f 4 listed | sort -u | wc -l)" -gt 1 ]
    run 0 solve --elements 3 --dim 3 --material jump --contrast 0.25 --adapt --output u.vtu
    leaves_fill 3
    # shellcheck disable=SC2016 # the field is awk's
    all '(x - 0.5)^2 < 0.01 || near($5, x > 0.5 ? 0.25 : 1)' \
        "$(grep -aoP 'NumberOfCells="\K\d+' u.vtu)"
}

flows() {
    timeout 100 "${launcher[@]}" -n 3 "$STARMG_BUILD/examples/cavity" --cells 8 --cube \
        --output u.vtr >out 2>err
    listed u.vtr cells velocity pressure size
    # The lid drags the top layer, no net flow passes a plane, and the pressure peaks where the
    # flow meets the wall.
    awk '{ through_x[$1] += $4 * $8; through_z[$3] += $6 * $8; volume += $8 }
        $3 > 0.95 && $4 <= 0 { bad = 1 }
        NR == 1 || $7 > peak { peak = $7; in_corner = $1 > 0.95 && $3 > 0.95 }
        END { for (x in through_x) if (through_x[x]^2 + through_z[x]^2 > 1e-12) bad = 1
              exit bad || !in_corner || NR != 512 || (volume - 1)^2 > 1e-18 }' listed
    "$STARMG_BUILD/examples/flat_plate" --grid 24x3x24 --yaw 30 --output u.vtr >out 2>err
    listed u.vtr cells velocity
    # shellcheck disable=SC2016 # the field is awk's
    all 'z < 0.5 || (u - sqrt(0.75))^2 + ($5 - 0.5)^2 < 1e-3' 1728
}

cases stretched_plane systems_on_ranks elements adaptive flows
