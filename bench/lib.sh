# Shared by the benchmarks: a throw-away server, and a table of measurements.
# shellcheck shell=bash

# shellcheck source=scripts/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../scripts/lib.sh"

sql() {
	psql -X -q -v ON_ERROR_STOP=1 -P pager=off -P footer=off "$@"
}

# A server on default settings but these, with the extension.
start_bench() {
	start_server "$@" 'max_wal_size = 8GB' 'prmbench.progress_interval = 0'
	sql -c 'CREATE EXTENSION prmbench' \
		-c 'CREATE TABLE measured (id serial, name text, round int, seconds float8, megabytes float8)'
}

describe_machine() {
	echo "$(sql -Atc 'SHOW server_version'), $(nproc) cores," \
		"$(sed -n 's/^model name\s*: //p' /proc/cpuinfo | head -n 1)"
}

# import_movies MODEL [ARGUMENTS]
import_movies() {
	sql -o /dev/null -v document="$(cat examples/movies.json)" \
		<<<"SELECT prm_import(:'document', '$1'${2:+, $2})"
}

# Print the most private memory, in kB, that a process is seen to hold.
watch_memory() {
	perl -e '
		my $peak = 0;
		while (open my $status, "<", "/proc/$ARGV[0]/status") {
			local $/;
			my ($size) = <$status> =~ /RssAnon:\s*(\d+)/ or last;
			$peak = $size if $size > $peak;
			select undef, undef, undef, 0.01;
		}
		print $peak' "$1"
}

# record NAME ROUND START END [KILOBYTES]
record() {
	sql -v name="$1" <<<"INSERT INTO measured (name, round, seconds, megabytes)
		VALUES (:'name', $2, $4 - $3, ${5:-NULL} / 1024.0)"
}

# measure NAME ROUND SQL: time a transaction in a new backend, after a checkpoint.
measure() {
	local start end

	sql -c CHECKPOINT
	start=$EPOCHREALTIME
	sql -At -c 'SELECT pg_backend_pid()' -c '\o /dev/null' -c "$3" |
		{ read -r pid && watch_memory "$pid"; } >"$sandbox/memory"
	end=$EPOCHREALTIME
	record "$1" "$2" "$start" "$end" "$(cat "$sandbox/memory")"
}

# report TITLE BASELINE: medians, and each round's ratio to the baseline's.
report() {
	sql -v baseline="$2" -P title="$1" <<-'SQL'
		SELECT m.name AS "case",
			round(percentile_cont(0.5) WITHIN GROUP (ORDER BY m.seconds)::numeric, 2) AS seconds,
			round(percentile_cont(0.5) WITHIN GROUP (ORDER BY m.seconds / b.seconds)::numeric, 2) AS ratio,
			round(min(m.seconds / b.seconds)::numeric, 2) || ' to ' ||
				round(max(m.seconds / b.seconds)::numeric, 2) AS range,
			round(max(m.megabytes)) AS "peak MB"
		FROM measured m JOIN measured b ON b.name = :'baseline' AND b.round = m.round
		GROUP BY m.name ORDER BY min(m.id);
	SQL
}

forget() {
	sql -c 'TRUNCATE measured'
}
