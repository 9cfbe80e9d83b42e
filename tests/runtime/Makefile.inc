unit_tests += tests/runtime/memory
rank_tests += tests/runtime/team tests/runtime/trace_links
unit_tests += tests/runtime/scheduling tests/runtime/trace_limits
shell_tests += tests/runtime/schedulers.sh tests/runtime/traces.sh
race_tests += tests/runtime/schedulers.sh
sanitized_tests += tests/runtime/memory
