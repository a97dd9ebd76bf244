"""Measures frat beside the peers on PATH, and writes results.md and plots. `make bench` builds what it needs."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from measure import ROOT, SUITE, Bench
from proofs import take_formulas

RELEASE = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"


def main() -> None:
    os.environ["PATH"] = os.pathsep.join([str(RELEASE), str(ROOT / "build/solvers"), os.environ["PATH"]])
    os.environ["FRAT_LIBRARY"] = str(RELEASE / ("libfrat.dylib" if sys.platform == "darwin" else "libfrat.so"))
    os.environ["PYTHONPATH"] = str(ROOT / "python")
    sys.path.append(str(ROOT / "python"))
    from beyond_clauses import sr, xor
    from certifying import drat, kissat, kissat_checking, kissat_ways, left_at_end
    from conquering import cubes, many_cubes
    from elaboration import check, gaps, hinted, lrat, minisat, pr, refusal, unhinted
    from emission import calls, python, tracer
    from parallel import portfolio, threads
    from pieces import fragments
    from querying import queries
    from scaling import corners, length, wide

    every = [kissat, kissat_ways, kissat_checking, left_at_end]
    every += [drat, hinted, lrat, refusal, unhinted, gaps, minisat, check, pr]
    every += [length, corners, wide, calls, tracer, python, queries, xor, sr, threads, portfolio, cubes, many_cubes]
    every += [fragments]
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of: {' '.join(parts)}")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each command, of which the fastest counts (3)")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/bench", help="for the suite and the results")
    parser.add_argument("--formulas", type=Path, nargs="+", help="CNFs or folders of them, instead of the generated")
    parser.add_argument("--without", nargs="+", default=[], metavar="PEER", help="peers to leave out")
    parser.add_argument("--pr-proofs", type=Path, help="a folder with the files of github.com/marijnheule/pr-proofs")
    parser.add_argument("--xor-proofs", type=Path, help="a folder with pairs of NAME.cnf.xz and NAME.frat.xz")
    parser.add_argument("--sr-proofs", type=Path, help="a folder with pairs of NAME.cnf.xz and NAME.sr.xz")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()}")
    if not shutil.which("time"):
        parser.error("peak memory is measured by GNU time, which is not on PATH")

    arguments.folder.mkdir(parents=True, exist_ok=True)
    names = take_formulas(arguments.formulas, arguments.folder) if arguments.formulas else SUITE
    if not arguments.formulas and not (ready := arguments.folder / "ready").exists():
        subprocess.run(["bash", ROOT / "benches/suite.sh", arguments.folder], check=True)
        ready.touch()
    pr_at, xor_at, sr_at = (
        path and path.resolve() for path in (arguments.pr_proofs, arguments.xor_proofs, arguments.sr_proofs)
    )
    bench = Bench(names, arguments.repeats, pr_at, xor_at, sr_at, missing=set(arguments.without))
    os.chdir(arguments.folder)
    for name in arguments.parts or parts:
        parts[name](bench)
    bench.say(f"\n{bench.checked} outputs passed frat check, and the peer's checker where that is not left out.")
    Path("results.md").write_text("\n".join(bench.lines).lstrip() + "\n")
    print(f"The tables and plots are in {Path.cwd()}")


if __name__ == "__main__":
    main()
