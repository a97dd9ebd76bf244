"""Proofs with XOR and SR steps, beside frat-xor and dsr-trim."""

import subprocess
from pathlib import Path

from measure import OUT, Bench


def take_proofs(bench: Bench, folder: Path | None, ending: str) -> list[str]:
    """Unpacks each NAME.cnf.xz that has a NAME.ENDING.xz beside it, and returns the names."""
    if not folder:
        bench.say(f"\nThe .{ending} proofs are left out: no folder of them was named.")
    names = sorted(path.name.removesuffix(f".{ending}.xz") for path in folder.glob(f"*.{ending}.xz")) if folder else []
    for name in (f"{name}.{each}" for name in names for each in ("cnf", ending)):
        Path(name).write_bytes(subprocess.check_output(["xzcat", f"{folder}/{name}.xz"]))
    return names


def race(bench: Bench, names: list[str], ending: str, peer: str, checker: str) -> None:
    ours = f"frat elab {{}}.{ending} {{}}.cnf {OUT}"
    commands = {peer.split()[0]: peer, "1 thread": f"{ours} --threads 1", "2 threads": f"{ours} --threads 2"}
    costs = bench.race(names, commands, cnf="")
    for name in names:
        bench.once(ours.replace("{}", name))
        bench.check(f"{name}.cnf", checker)
    bench.costs(f"Beside {peer.split()[0]}", costs, [("2 threads", peer.split()[0])])


def xor(bench: Bench) -> None:
    names = take_proofs(bench, bench.xor_proofs, "frat")
    race(bench, names, "frat", f"frat-xor elab {{}}.frat {{}}.cnf {OUT}", "cake_xlrup")


def sr(bench: Bench) -> None:
    race(bench, take_proofs(bench, bench.sr_proofs, "sr"), "sr", f"dsr-trim {{}}.cnf {{}}.sr {OUT}", "lsr-check")
