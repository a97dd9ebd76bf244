#!/bin/sh
# A user of release 0.2.0 that runs every job and flag which that added to `frat` and `frat-cubes`. It runs in a copy
# of ../files/ and files/ together.
set -eu

fail() {
  echo "failed: $*" >&2
  cat stdout stderr >&2
  exit 1
}

# exits STATUS COMMAND...
exits() {
  wanted=$1 status=0
  shift
  "$@" >stdout 2>stderr || status=$?
  [ "$status" = "$wanted" ] || fail "$* gave the status $status, not $wanted"
}

says() { grep -q -- "$1" stdout || fail "no line matches $1"; }
verified() { exits 0 "$@" && says '^s VERIFIED$'; }

# refused STATUS COMMAND...
refused() { exits "$@" && says '^s NOT VERIFIED$'; }

holds() { [ "$(cat "$1")" = "$2" ] || fail "$1 does not hold $2"; }

# counts PAIR...: the JSON has each pair, with no more digits after it.
counts() { for pair; do says "${pair}[,}]"; done; }

printf 'p cnf 2 2\n1 2 0\n-1 2 0\n' >two.cnf
printf 'p cnf 4 5\n1 2 0\n3 4 0\n-1 2 0\n1 -2 0\n-1 -2 0\n' >chain.cnf
printf '6 2 0 1 3 0\n7 2 3 0 6 0\n8 0 6 4 5 0\n' >chain.lrat
printf '2 0\n0\n' >chain.drat
chain_core=$(printf '1\n3\n4\n5')
{ echo 'd 1 3 4 0' && cat small.drat; } >deleting.drat
printf '%s\n%s' '-3 -4 0' '-4' >cut.drat
{ cat steps.text.frat && printf 'a 13 1'; } >cut.frat

exits 0 frat man out-man
[ -s out-man/frat.1 ] && [ -s out-man/frat-queries.1 ] || fail 'a man page is missing'
exits 3 frat man small.cnf/man
exits 2 frat elab --json --no-such-flag
says '"status":"MISUSE"'

exits 0 frat queries queries.text.frat
says '^s QUERIES VERIFIED$'
exits 0 frat queries queries.binary.frat.zst queries.icnf --json -s --rup-only -m --tmpdir . --threads 1 \
  --memory-limit 1G --deletions ignore
counts '"queries":5' '"sat_answers":1' '"unsat_answers":3' '"unknown_answers":1'
exits 0 frat queries queries.lidrup queries.icnf --input-format lidrup-text --certificates out-answers --binary -v -q
holds stdout 's QUERIES VERIFIED'
verified frat check out-answers/4.cnf out-answers/4.lrat --input-format binary
exits 0 frat queries - --certificates out-text-answers --lrat-format text --strict 1 --verify --in-memory \
  <queries.binary.frat
verified frat check out-text-answers/5.cnf out-text-answers/5.lrat --input-format text
printf 'p idrup\ni 1 2 0\ni -1 2 0\nq -2 0\nl 2 0\ns UNSATISFIABLE\nu -2 0\n' >log.idrup
exits 0 frat queries log.idrup --input-format idrup
refused 1 frat queries log.idrup queries.icnf
printf 'o 1 1 2 0\ng -1 0\nm -1 -2 0\nf 1 1 2 0\n' >wrong-answer.frat
refused 1 frat queries wrong-answer.frat
head -n 7 queries.text.frat >open-query.frat
refused 1 frat queries open-query.frat
exits 0 frat queries open-query.frat --salvage
refused 3 frat queries no-such-file

for solution in 's SATISFIABLE\nv -1\nv 2 0\n' 'SAT\n-1 2 0\n' ' -1 2 0\n'; do
  printf '%b' "$solution" >right.model
  exits 0 frat model two.cnf right.model
  says '^s MODEL VERIFIED$'
done
exits 0 frat model two.cnf - --assumptions -1 --input-format auto --threads 1 --memory-limit 1G --json <right.model
says '"status":"OK"'
refused 1 frat model two.cnf right.model --assumptions 1 -q
echo 'v 1 -2 0' >wrong.model
refused 1 frat model two.cnf wrong.model
refused 3 frat model two.cnf no-such-file

verified frat dratchk chain.cnf chain.drat --full --rup-only -v -m --tmpdir . --core out-core.cnf --shrink --plain \
  --core-ids out-dratchk.ids --trace out-dratchk.trace --salvage --input-format drat --threads 1 --memory-limit 1G
holds out-dratchk.ids "$chain_core"
verified frat dratchk small.cnf deleting.drat --deletions ignore --assumptions 1 -q
refused 1 frat dratchk small.cnf deleting.drat --deletions honour

verified frat elab chain.lrat chain.cnf out-chain.lrat --core-ids out-elab.ids --trace out-elab.trace --shrink
holds out-elab.ids "$chain_core"
grep -q '^1 1 2 0 0$' out-elab.trace || fail 'the trace lacks an original'
verified frat check chain.cnf out-chain.lrat
exits 0 frat elab chain.lrat chain.cnf --input-format lrat-text --json
counts '"core_ids":\[1,3,4,5\]' '"core_hints":5'
exits 0 frat stat chain.lrat chain.cnf --json
counts '"lemma_lits":3' '"max_width":2' '"hints":6' '"max_hints":3' '"core_width":1' '"core_depth":2'
exits 0 frat stat deleting.drat --cnf small.cnf --assumptions 1 -m --tmpdir . --deletions ignore --salvage --json
counts '"lemmas":4'
verified frat lint pigeons.binary.lrat pigeons.cnf -ss -m --tmpdir . --input-format lrat-binary
exits 0 frat from-drat chain.cnf chain.lrat out-chain.frat
verified frat elab out-chain.frat chain.cnf -ss
exits 0 frat refrat chain.lrat out-refrat.frat --cnf chain.cnf --shrink --plain --core-ids out-refrat.ids \
  --trace out-refrat.trace --deletions ignore --salvage
holds out-refrat.ids "$chain_core"
verified frat elab out-refrat.frat chain.cnf -ss
exits 0 frat strip-frat pigeons.text.lrat out-stripped
verified frat elab out-stripped pigeons.cnf
exits 0 frat cat pigeons.text.lrat out-cat.lrat --binary
verified frat check pigeons.cnf out-cat.lrat --input-format binary
verified frat merge small.cnf cover.cnf cover.lrat positive.lrat negative.lrat --lrat out-merged.lrat --plain --shrink \
  --core-ids out-merged.ids --trace out-merged.trace
holds out-merged.ids "$(printf '%s\n' 1 2 3 4 5 6 7 8)"
verified frat check small.cnf out-merged.lrat
{ echo 'c a solver speaks' && cat small.drat && echo 's UNSATISFIABLE'; } >talkative.drat
verified frat elab talkative.drat small.cnf

refused 1 frat elab deleting.drat small.cnf
verified frat elab deleting.drat small.cnf --deletions ignore
verified frat lint deleting.drat small.cnf --deletions ignore
for job in from-drat from-pr; do
  exits 0 frat $job small.cnf deleting.drat out-$job.frat --deletions ignore
  verified frat elab out-$job.frat small.cnf
  exits 2 frat $job small.cnf cut.drat out-cut-$job.frat
  exits 0 frat $job small.cnf cut.drat out-cut-$job.frat --salvage
done
exits 0 frat from-pr small.cnf small.dpr out-without-pr.frat -O
for job in 'elab cut.frat' 'lint cut.frat' 'cat cut.frat' 'to-cnf cut.frat' 'strip-frat cut.frat out-cut.frat'; do
  exits 2 frat $job
  exits 0 frat $job --salvage
done
{ cat chain.lrat && printf '9 1'; } >cut.lrat
verified frat check chain.cnf cut.lrat --salvage

verified frat elab xors.binary.frat xors.cnf out-xors.xlrup
verified frat check xors.cnf out-xors.xlrup
printf 'p cnf 2 4\n1 2 0\n-1 -2 0\n1 -2 0\n-1 2 0\n' >parity.cnf
printf 'o 1 1 2 0\no 2 -1 -2 0\no 3 1 -2 0\no 4 -1 2 0\ni x 1 1 2 0\ni x 2 -1 2 0\ni 5 0 l 1 2 0\n' >parity.frat
verified frat elab parity.frat parity.cnf out-plain.lrat --plain
exits 0 frat check parity.cnf out-plain.lrat --json
counts '"verified":true' '"xor_lemmas":0' '"pr_lemmas":0'
verified frat elab swaps.text.dsr pigeons.cnf out-swaps.lsr
verified frat check pigeons.cnf out-swaps.lsr
verified frat elab swaps.binary.dsr pigeons.cnf out-swaps-binary.lsr --binary
verified frat check pigeons.cnf out-swaps-binary.lsr

verified frat drat-trim chain.cnf chain.drat -O -r out-trim.trace
says '^c 4 of 5 clauses in core'
says '^c [0-9]* of [0-9]* lemmas in core using [0-9]* resolution steps'
grep -q '^1 1 2 0 0$' out-trim.trace || fail 'the trace lacks an original'
refused 1 frat drat-trim small.cnf deleting.drat
verified frat drat-trim small.cnf deleting.drat -p

# A background command ignores Ctrl-C. So the job stays in the foreground, and tells its process id in the file `pid`.
with_pid() { sh -c 'echo $$ >pid && exec "$@"' sh "$@"; }

# The pipe opens when the job reads it, and then never ends.
mkfifo endless.drat
{ kill -INT "$(cat pid)" && exec sleep 60; } >endless.drat 2>&1 &
trap 'kill $!' EXIT
exits 130 with_pid frat elab endless.drat small.cnf out-never.lrat
trap - EXIT
{ kill $! && wait $!; } 2>/dev/null || true
[ ! -e out-never.lrat ] || fail 'an interrupted job has left an output'

# These lemmas refute any unsatisfiable formula over four variables.
for first in 1 -1; do
  for second in 2 -2; do printf '%s\n' "$first $second 3 0" "$first $second -3 0" "$first $second 0"; done
  echo "$first 0"
done >cases.drat
echo 0 >>cases.drat
# The cover of the cube (1) alone has a model. The solver's last argument says what it does about the cube (1) itself.
cat >solver.sh <<'END'
if [ "$(grep -v '^[pc]' "$1")" = '-1 0' ]; then echo 'v -1 0' && exit 10; fi
if [ "$(grep -c -v '^[pc]' "$1")" = 9 ] && grep -q '^1 0$' "$1"; then
  case $4 in
  stall) exec sleep 60 ;;
  interrupt) kill -INT "$(cat "$3/pid")" && exec sleep 60 ;;
  esac
fi
cp "$3/cases.drat" "$2" && exit 20
END
solver="sh '$PWD/solver.sh' {cnf} {proof} '$PWD'"
echo 'a 1 0' >half.icnf
printf 'a 1 0\na -1 0\n' >both.icnf
refused 1 frat-cubes small.cnf --cubes half.icnf --solver "$solver" --run-dir out-half --workers 1
verified frat-cubes small.cnf --cubes half.icnf --solver "$solver" --run-dir out-half --workers 1 --complete \
  --lrat out-completed.lrat
verified frat check small.cnf out-completed.lrat
exits 130 with_pid frat-cubes small.cnf --cubes both.icnf --solver "$solver interrupt" --run-dir out-both --workers 1
# On a slow machine more than the cube (1) may pass the timeout, so the verdict comes from resuming without one.
frat-cubes small.cnf --cubes both.icnf --solver "$solver stall" --run-dir out-both --workers 1 --timeout 1 \
  --resplit 1 >stdout 2>stderr || [ $? = 1 ] || fail '--resplit is refused'
verified frat-cubes small.cnf --cubes both.icnf --solver "$solver stall" --run-dir out-both --workers 1 \
  --lrat out-resplit.lrat
verified frat check small.cnf out-resplit.lrat

echo passed
