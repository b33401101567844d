# Running the test suites on the build in the sandbox, and counting results.
# shellcheck shell=bash

# shellcheck source=scripts/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

passed=0
failed=0

count() {
	grep -cE "$1" "$2" || true
}

# tally STATUS LOG PASS-PATTERN FAIL-PATTERN
tally() {
	local failures

	failures=$(count "$4" "$2")
	passed=$((passed + $(count "$3" "$2")))
	[ "$1" = 0 ] || [ "$failures" -gt 0 ] || failures=1
	failed=$((failed + failures))
}

run_sql_tests() {
	local log=$sandbox/regress.log status=0

	start_server regress 'fsync = off'
	as_server make -s installcheck 2>&1 | tee "$log" || status=$?
	cat {,output_iso/}regression.diffs 2>/dev/null || true
	tally "$status" "$log" '\.\.\. ok |^ok ' '\.\.\. FAILED|^not ok '
	unset PGHOST PGUSER PGDATABASE
}

# The logs go with the sandbox, so say here why a test died.
show_unfinished_logs() {
	grep -LE ' 1\.\.[0-9]+' {tmp_check/,}log/regress_log_* 2>/dev/null | xargs -r tail -v -n 12 | cut -c 1-400 || true
	grep -hA 2 'terminated by signal' {tmp_check/,}log/*.log 2>/dev/null | cut -c 1-400 || true
}

run_tap_tests() {
	local log=$sandbox/tap.log status=0

	# The field's sample files are not part of the project, but are used if near.
	if [ -d "$project/../shared" ]; then
		cp -rL --no-preserve=mode "$project/../shared" "$sandbox/shared"
	fi
	as_server env "${server_environment[@]}" TEMP_CONFIG="$sandbox/extension.conf" \
		make -s tapcheck PROVE_FLAGS="--verbose --timer --jobs $(nproc)" ${1:+PROVE_TESTS="$*"} 2>&1 |
		tee "$log" | { grep --line-buffered -vE '^(ok [0-9]+( -|$)|1\.\.[0-9]+$)' || true; } || status=$?
	tally "$status" "$log" '^ok [0-9]+( -|$)' '^not ok '
	[ "$status" = 0 ] || show_unfinished_logs
}

# require_packages, with those of the tests.
require_test_packages() {
	# shellcheck disable=SC2046 # one word per package
	require_packages $(grep -v '^#' "$project/test/packages") "$@"
}

# run_tests [sql | test/t/FILE.pl...]
run_tests() {
	if [ $# = 0 ] || [ "$1" = sql ]; then
		run_sql_tests
	fi
	if [ $# = 0 ] || [ "$1" != sql ]; then
		run_tap_tests "$@"
	fi
}

report_counts() {
	echo "$passed passed, $failed failed"
	[ "$failed" = 0 ] && [ "$passed" -gt 0 ]
}
