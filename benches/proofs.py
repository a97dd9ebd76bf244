"""The formulas of a run, and the solvers' proofs of them. A proof is made when it is first needed, and kept."""

import subprocess
from collections.abc import Iterable
from pathlib import Path

# By the ending of the proof's name. All are binary.
SOLVERS = {
    "frat": "cadical -q -n --frat=1 {cnf} {proof}",
    "frat0": "cadical -q -n --frat=2 {cnf} {proof}",
    "lrat": "cadical -q -n --lrat {cnf} {proof}",
    "drat": "cadical -q -n {cnf} {proof}",
    "kissat": "kissat -q -n {cnf} {proof}",
}
UNPACKERS = {".cnf": "cat", ".xz": "xzcat", ".gz": "zcat", ".bz2": "bzcat"}


def take_formulas(paths: Iterable[Path], folder: Path) -> list[str]:
    """Unpacks these CNFs, and those in these folders, into `folder`. Returns their names."""
    files = [file for path in paths for file in (sorted(path.glob("*.cnf*")) if path.is_dir() else [path])]
    names = [file.name.split(".cnf")[0] for file in files]
    for file, name in zip(files, names, strict=True):
        plain = subprocess.check_output([UNPACKERS.get(file.suffix, "cat"), file])
        target = folder / f"{name}.cnf"
        if not target.exists():
            target.write_bytes(plain)
        elif target.read_bytes() != plain:
            raise SystemExit(f"{target} is another formula than {file}; choose another --folder")
    return names


def make(names: Iterable[str], *endings: str) -> None:
    for name in names:
        for ending in endings:
            if not (proof := Path(f"{name}.{ending}")).exists():
                line = SOLVERS[ending].format(cnf=f"{name}.cnf", proof="unfinished")
                if subprocess.run(line.split(), stdout=subprocess.DEVNULL).returncode != 20:
                    raise SystemExit(f"`{line}` has not refuted its formula")
                Path("unfinished").rename(proof)
