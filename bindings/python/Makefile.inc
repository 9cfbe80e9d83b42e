# pip builds these, through pyproject.toml.
EXTRA_DIST += \
	pyproject.toml \
	bindings/python/build_hook.py \
	bindings/python/shim.c \
	bindings/python/starmg/__init__.py \
	bindings/python/starmg/_arrays.py \
	bindings/python/starmg/_errors.py \
	bindings/python/starmg/_grid.py \
	bindings/python/starmg/_library.py \
	bindings/python/starmg/_matrix.py \
	bindings/python/starmg/_report.py \
	bindings/python/starmg/_solver.py \
	bindings/python/starmg/_team.py \
	bindings/python/starmg/py.typed \
	bindings/python/tests/on_ranks.py \
	bindings/python/tests/problems.py \
	bindings/python/tests/test_grids.py \
	bindings/python/tests/test_matrices.py \
	bindings/python/tests/test_preconditioner.py \
	bindings/python/tests/test_process.py \
	examples/scipy_and_grids.py
