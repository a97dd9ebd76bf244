#!/bin/sh
# A user of release 0.1.0 that runs every job and flag of `frat` and `frat-cubes`. It runs in a copy of files/.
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
same() { cmp -s "$1" "$2" || fail "$1 differs from $2"; }
verified() { exits 0 "$@" && says '^s VERIFIED$'; }

# refused STATUS COMMAND...
refused() { exits "$@" && says '^s NOT VERIFIED$'; }

printf '0\n' >wrong.drat
printf '%s\n' '-3 -4 0' >unfinished.drat
printf '1 x 0\n' >garbled.drat

exits 0 frat --version
exits 0 frat --help
exits 0 frat completions bash
says from-drat

verified frat elab steps.text.frat
verified frat elab steps.binary.frat small.cnf out-text.lrat --core out-core.cnf --lemmas out-lemmas.frat
same out-core.cnf small.cnf
verified frat check small.cnf out-text.lrat
verified frat elab out-lemmas.frat small.cnf -ss
verified frat elab steps.binary.frat small.cnf out-binary.lrat.zst --binary --full -s -m1024 -v
verified frat lratchk small.cnf out-binary.lrat.zst --input-format binary --rup-only --threads 1 --memory-limit 1G
verified frat elab steps.text.frat small.cnf out-commented.lrat -c -m
grep -q '^c ' out-commented.lrat || fail 'no comment is copied'
verified frat elab steps.text.frat --cnf small.cnf --verify --comments --in-memory --rank --strict 1 --tmpdir .
verified frat elab small.drat small.cnf out-packed.lrat --lrat-format text --compress 3 --input-format drat-text
verified frat check small.cnf out-packed.lrat
verified frat elab small.drat small.cnf out-cube.lrat --assumptions -1
verified frat check small.cnf out-cube.lrat --assumptions -1
verified frat elab - pigeons.cnf --quiet <pigeons.binary.drat
[ "$(cat stdout)" = 's VERIFIED' ] || fail '--quiet prints more than the verdict'
exits 0 frat elab small.drat small.cnf - -q
mv stdout out-piped.lrat
verified frat check small.cnf - <out-piped.lrat

exits 0 frat --json elab steps.text.frat small.cnf
for pair in '"status":"OK"' '"verified":true' '"steps":37' '"error":null' '"without_cnf":false' '"seconds":' \
  '"warnings":\[\]' '"faults":\[\]' '"ranking":\[\]' '"core_clauses":8'; do says "$pair"; done
exits 1 frat elab wrong.drat small.cnf --json
for pair in '"status":"INVALID_PROOF"' '"file":"wrong.drat"' '"line":1' '"byte":null' '"clause":9' '"message":"'; do
  says "$pair"
done

verified frat lint steps.text.frat small.cnf -s --max-faults 1
verified frat lint small.drat --cnf small.cnf --assumptions 1 --strict 0
exits 0 frat lint unfinished.drat small.cnf
exits 1 frat lint steps.text.frat small.cnf --rup-only

exits 0 frat from-drat small.cnf small.drat out-numbered.frat --text --compress none
grep -q '^o 1 1 2 -3 0$' out-numbered.frat || fail 'from-drat --text writes no text'
exits 0 frat from-drat small.cnf small.drat out-assumed.frat --assumptions 1 --binary
verified frat elab out-assumed.frat small.cnf --assumptions 1
exits 0 frat from-pr small.cnf small.dpr out-without-pr.frat --proof-format binary
exits 0 frat lint out-without-pr.frat small.cnf --json
says '"pr_lemmas":0'
exits 0 frat refrat small.drat out-hinted.frat --cnf small.cnf --full --verify
verified frat elab out-hinted.frat small.cnf -ss
exits 0 frat strip-frat out-hinted.frat out-stripped.frat
refused 1 frat elab out-stripped.frat small.cnf -ss
exits 0 frat stat steps.binary.frat
says '^steps  *37$'
exits 0 frat to-cnf steps.binary.frat
same stdout small.cnf
exits 0 frat to-cnf steps.binary.frat out-originals.cnf
same out-originals.cnf small.cnf
exits 0 frat cat steps.binary.frat
same stdout steps.text.frat
exits 0 frat cat steps.text.frat out-cat.frat --binary
same out-cat.frat steps.binary.frat
verified frat merge small.cnf cover.cnf cover.lrat positive.lrat negative.lrat --lrat out-merged.lrat \
  --binary --verify --core out-merged-core.cnf --tmpdir .
verified frat check small.cnf out-merged.lrat
refused 1 frat merge small.cnf cover.cnf cover.lrat negative.lrat positive.lrat

exits 0 frat drat-trim -h
verified frat drat-trim pigeons.cnf pigeons.text.drat -I -L out-trim.lrat -c out-trim.cnf -l out-trim.drat -t 600
verified frat check pigeons.cnf out-trim.lrat
verified frat drat-trim out-trim.cnf out-trim.drat -f -U -w -b -u -v -R --threads 1
verified frat drat-trim pigeons.cnf -i -C -L out-trim-binary.lrat -l out-trim-binary.drat <pigeons.binary.drat
verified frat check pigeons.cnf out-trim-binary.lrat --input-format binary
verified frat elab out-trim-binary.drat pigeons.cnf --input-format drat-binary
refused 1 frat drat-trim small.cnf wrong.drat
refused 1 frat drat-trim small.cnf garbled.drat
exits 2 frat drat-trim

refused 1 frat elab wrong.drat small.cnf out-never.lrat
[ ! -e out-never.lrat ] || fail 'a wrong proof has left an output'
refused 1 frat elab unfinished.drat small.cnf
refused 2 frat elab garbled.drat small.cnf
refused 2 frat elab small.drat small.cnf --memory-limit 100
refused 2 frat elab small.drat small.cnf pigeons.cnf
refused 3 frat elab no-such-file small.cnf
exits 2 frat no-such-job

verified frat-cubes pigeons.cnf --cubes pigeons.icnf --solver 'false {cnf} {proof}' --run-dir run \
  --lrat out-cubes.lrat --binary --workers 1 --timeout 600 --scratch .
says '^c 3 cubes, 3 of them reused'
verified frat check pigeons.cnf out-cubes.lrat --input-format binary
refused 1 frat-cubes small.cnf --split 1 --solver 'false {cnf} {proof}' --run-dir out-failed -q
refused 2 frat-cubes small.cnf --solver false --run-dir out-misused --quiet
refused 3 frat-cubes no-such-file --solver 'false {cnf} {proof}' --run-dir out-unread
printf 'p cnf 1 1\n1 0\n' >satisfiable.cnf
cat >solver.sh <<'END'
case $(head -n 1 "$1") in
'p cnf 0 1') echo 0 >"$2" && exit 20 ;;
*) echo 'v 1 0' && exit 10 ;;
esac
END
exits 10 frat-cubes satisfiable.cnf --split 0 --solver 'sh solver.sh {cnf} {proof}' --run-dir out-satisfied
says '^s SATISFIABLE$'
says '^v 1 0$'

echo passed
