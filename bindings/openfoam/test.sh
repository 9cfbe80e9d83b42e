#!/bin/bash
# Builds the plug-in with wmake, and holds it against OpenFOAM's own solvers on a plate.
if ! command -v wmake >/dev/null || [ ! -d "${WM_PROJECT_DIR:-}/src/OpenFOAM/lnInclude" ]; then
    echo "OpenFOAM's wmake and headers are absent: source its etc/bashrc"
    exit 77
fi
# shellcheck source=../../tests/cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

cp -R "$STARMG_SOURCE/bindings/openfoam" source
sed "s|^libdir=.*|libdir=$STARMG_BUILD/.libs|; s|^includedir=.*|includedir=$STARMG_SOURCE/include|" \
    "$STARMG_BUILD/starmg.pc" >starmg.pc
chmod -R u+w source
PKG_CONFIG_PATH=$TMPDIR:${PKG_CONFIG_PATH:-} FOAM_USER_LIBBIN=$TMPDIR wmake libso source || exit

# dictionary FILE [CLASS]: from standard input.
dictionary() {
    mkdir -p "$(dirname "$1")"
    {
        echo "FoamFile { version 2.0; format ascii; class ${2:-dictionary}; object ${1##*/}; }"
        cat
    } >"$1"
}

# plate TYPE: of 40 by 30 cells, whose left and right sides are patches of that type.
plate() {
    local left="type $1;" right="type $1;" condition=zeroGradient
    if [ "$1" != patch ]; then
        left+=" neighbourPatch right; transform translational; separationVector (1 0 0);"
        right+=" neighbourPatch left; transform translational; separationVector (-1 0 0);"
        condition=$1
    fi
    dictionary system/blockMeshDict <<END
vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 1) (1 0 1) (1 1 1) (0 1 1));
blocks (hex (0 1 2 3 4 5 6 7) (40 30 1) simpleGrading (3 2 1));
boundary (left { $left faces ((0 4 7 3)); } right { $right faces ((1 2 6 5)); }
          walls { type wall; faces ((0 1 5 4) (3 7 6 2)); });
END
    dictionary system/controlDict <<END
libs ("$TMPDIR/libstarmgFoam.so"); startFrom startTime; startTime 0; stopAt endTime; endTime 3;
deltaT 1; writeControl timeStep; writeInterval 3; writeFormat ascii; writePrecision 12;
END
    dictionary system/fvSchemes <<END
ddtSchemes { default Euler; } gradSchemes { default Gauss linear; }
divSchemes { default Gauss upwind; } laplacianSchemes { default Gauss linear uncorrected; }
interpolationSchemes { default linear; } snGradSchemes { default uncorrected; }
END
    echo "numberOfSubdomains 2; method simple; coeffs { n (2 1 1); }" |
        dictionary system/decomposeParDict
    echo "DT 0.05;" | dictionary constant/transportProperties
    dictionary 0/T volScalarField <<END
dimensions [0 0 0 1 0 0 0];
internalField nonuniform List<scalar> 1200 ($(awk 'BEGIN { for (i = 0; i < 1200; i++) print i % 40 < 9 }'));
boundaryField { "left|right" { type $condition; } walls { type fixedValue; value uniform 0.5; }
                defaultFaces { type empty; } }
END
    dictionary 0/U volVectorField <<END
dimensions [0 1 -1 0 0 0 0]; internalField uniform (0.5 0 0);
boundaryField { "left|right" { type $condition; } walls { type slip; } defaultFaces { type empty; } }
END
    blockMesh >out 2>err
    decomposePar >out 2>err
}

# solve APPLICATION CONTROLS: on $ranks ranks if that is set. It prints the last T.
solve() {
    echo "solvers { T { tolerance 1e-11; relTol 0; $2 } } SIMPLE {}" | dictionary system/fvSolution
    rm -rf 3 processor*/3
    timeout 100 ${ranks:+"${launcher[@]}" -n "$ranks"} "$1" ${ranks:+-parallel} >out 2>err || return
    [ -z "${ranks:-}" ] || reconstructPar -latestTime >err 2>&1
    sed -n '/^internalField/,/^)/p' 3/T | sed '1,3d; $d'
}

# Prints the log's initial residuals, final ones or iterations, for 1, 2 or 3.
logged() {
    grep -F 'Solving for T' out | cut -d , -f $(($1 + 1)) | awk '{ print $NF }'
}

agrees_with_openfoam() {
    local application first expected
    plate "$1"
    for application in laplacianFoam scalarTransportFoam; do
        solve "$application" "solver PBiCGStab; preconditioner diagonal;" >reference
        mapfile -t expected <reference
        holds "${#expected[@]} == 1200"
        first=$(logged 1 | sed -n 2p)
        for ranks in "" 2; do
            solve "$application" "solver starmg;" >field
            near field "${expected[@]}"
            holds "($(logged 1 | sed -n 2p) / $first - 1)^2 < 1e-8"
            holds "$(logged 2 | sort -g | tail -n 1) < 1e-11"
            holds "$(logged 3 | sort -g | tail -n 1) <= $2"
        done
        ranks=
    done
}

plain_patches() {
    agrees_with_openfoam patch 20
}

cyclic_patches() {
    agrees_with_openfoam cyclic 20
}

ami_patches() {
    agrees_with_openfoam cyclicAMI 80
}

controls_are_honoured() {
    plate patch
    solve laplacianFoam "solver starmg; relTol 0.01;" >field
    paste <(logged 1) <(logged 2) | awk '$2 > 0.01 * $1 || $2 < 1e-5 * $1 { exit 1 }'
    solve laplacianFoam "solver starmg; maxIter 2;" >field
    [ "$(logged 3 | xargs)" = "2 2 2" ]
    solve laplacianFoam "solver starmg; tolerance 10; minIter 3;" >field
    [ "$(logged 3 | xargs)" = "3 3 3" ]
    solve laplacianFoam "solver starmg; maxIter 50; starmg { coarsening none; krylov none; }" >field
    [ "$(logged 3 | xargs)" = "50 50 50" ]
    if solve laplacianFoam "solver starmg; starmg { smoother jacoby; }" >field; then false; fi
    has err jacobi
}

cases plain_patches cyclic_patches ami_patches controls_are_honoured
