import gc
import os
import sys
import threading
from array import array
from pathlib import Path

import numpy as np
import pytest
from support import FIGURE, run

import frat


def written(log, **options):
    with frat.Writer("p.frat", proof_format="text", **options) as writer:
        log(writer)
    return Path("p.frat").read_text().splitlines()


def test_every_call_reaches_the_file():
    def log(writer):
        writer.original(1, [1, 2])
        writer.comment("naïve")
        writer.tag(3)
        writer.add(9, (1,), hints=iter([1]))
        writer.add_pr(10, np.array([3]), witness=array("b", [4, 3]))
        writer.reloc([(9, 3)])
        writer.delete(1, {2, 1})
        writer.delete(10)
        writer.finalize(3, [1])

    steps = ["o 1 1 2 0", "c naïve.", "t 3 0", "a 9 1 0 l 1 0", "a 10 3 3 4 0", "r 9 3 0", "d 1 1 2 0", "d 10 3 0"]
    assert written(log, track=True) == [*steps, "f 3 1 0"]


@pytest.mark.parametrize(
    "clauses",
    [
        [[1, -2], [3, 4]],
        iter([(1, -2), (3, 4)]),
        [array("i", [1, -2]), np.array([3, 4])],
        [1, -2, 0, 3, 4, 0],
        array("i", [1, -2, 0, 3, 4, 0]),
        array("q", [1, -2, 0, 3, 4, 0]),
        np.array([1, -2, 0, 3, 4, 0], dtype=">i4"),
        np.array([[1, 3], [-2, 4]], dtype=np.int64).T,
    ],
)
def test_batches_take_every_layout(clauses):
    lines = written(lambda writer: writer.add_batch(range(5, 7), clauses, hints=[[], [5, 1]]))
    assert lines == ["a 5 1 -2 0", "a 6 3 4 0 l 5 1 0"]


@pytest.mark.parametrize("ids, clauses", [([1], [[1], [2]]), ([1, 2], [1, 0]), ([1], [1, 0, 2]), ([1], [[1, 0]])])
def test_batches_that_do_not_add_up_are_refused(ids, clauses):
    with pytest.raises(frat.Misuse):
        written(lambda writer: writer.original_batch(ids, clauses))


@pytest.mark.parametrize(
    "call",
    [
        lambda writer: writer.add(1, [2**31]),
        lambda writer: writer.add(1, [2**32 + 1]),
        lambda writer: writer.add(2**64 + 1, [1]),
        lambda writer: writer.add(-1, [1]),
        lambda writer: writer.add(1, [1], [2**64 + 1]),
        lambda writer: writer.original(1, np.array([2**32 + 1])),
        lambda writer: writer.delete(1, array("q", [2**32 + 1])),
        lambda writer: writer.finalize(2**64 + 1, [1]),
        lambda writer: writer.reloc([(1, 2**64 + 2)]),
        lambda writer: writer.add_batch([1], [[2**32 + 1]]),
        lambda writer: writer.add_batch([1], np.array([[2**31]], dtype=np.uint32)),
        lambda writer: writer.add_batch(np.array([-1]), [[1]]),
        lambda writer: writer.add_batch(range(2**64 - 1, 2**64 + 1), [[1], [2]]),
    ],
)
def test_integers_are_never_wrapped(call):
    with pytest.raises(frat.OutOfRange):
        written(call)
    assert Path("p.frat").read_text() == ""


@pytest.mark.parametrize("lits", [[1.0], np.array([1.5]), ["1"], None])
def test_other_things_are_no_literals(lits):
    with pytest.raises(TypeError):
        written(lambda writer: writer.add(1, lits))


def test_a_wrong_step_raises_at_its_call():
    writer = frat.Writer(check="sync", cnf=FIGURE)
    writer.original_batch(range(1, 9), FIGURE)
    with pytest.raises(frat.InvalidProof, match="does not follow") as caught:
        writer.add(9, [])
    assert (caught.value.step, caught.value.clause) == (9, 9)
    with pytest.raises(frat.InvalidProof):
        writer.close()


def test_a_writer_without_ids_is_verified_against_its_formula():
    with frat.Writer(cnf=FIGURE) as writer:
        writer.add_batch(None, [[-3, -4], [-4], [3]])
        assert writer.close_and_elaborate(lrat="p.lrat").verified
    assert frat.check(FIGURE, "p.lrat").verified


def test_closed_collected_and_failed_writers_are_harmless():
    writer = frat.Writer("p.frat")
    writer.close()
    writer.close()
    for call in lambda: writer.add(1, [1]), writer.flush, writer.close_and_elaborate:
        with pytest.raises(frat.Misuse, match="closed"):
            call()
    frat.Writer("p.frat").original(1, [1])
    gc.collect()
    assert frat.stat("p.frat").originals == 1
    with pytest.raises(frat.IoError, match="missing"):
        frat.Writer("missing/p.frat")
    with pytest.raises(frat.Misuse, match="unknown option"):
        frat.Writer(trak=True)


def test_threads_may_share_a_writer_even_while_it_closes():
    writer, counts, busy = frat.Writer("p.frat"), [], threading.Event()

    def log(first):
        for id in range(first, first + 10**8):
            try:
                writer.original(id, [1, 2, 3])
            except frat.Misuse:
                return counts.append(id - first)
            if id == first + 5000:
                busy.set()

    threads = [threading.Thread(target=log, args=[number * 10**8 + 1]) for number in range(3)]
    for thread in threads:
        thread.start()
    busy.wait()
    writer.close()
    for thread in threads:
        thread.join()
    assert frat.stat("p.frat").originals == sum(counts) > 5000


def test_a_descriptor_is_written_and_left_open():
    reader, end = os.pipe()
    with frat.Writer(end, proof_format="drat-text") as writer:
        writer.add_lits([1, 2])
    os.close(end)
    assert os.read(reader, 100) == b"1 2 0\n"


def test_elaborating_works_while_the_interpreter_exits():
    script = "import atexit, frat; w = frat.Writer(track=True); w.original(1, []); left = frat.Writer('p'); left.tag(1)"
    script += "; atexit.register(lambda: print(w.close_and_elaborate().verified))"
    assert run(f'{sys.executable} -c "{script}"') == "True\n"
    assert frat.stat("p").tags == 1


def test_a_solver_without_ids_cites_clauses_by_their_keys():
    with frat.Writer("p.frat", proof_format="text") as proof:
        proof.original_batch(None, [[1, 2, 3], [1, 2, -3], [1, -2, 4], [1, -2, -4]])
        proof.add_lits([1, 2], [frat.clause_key([3, 2, 1]), frat.clause_key([9]), frat.clause_key([1, 2, -3])])
    assert "a 5 1 2 0 l 1 2 0" in Path("p.frat").read_text()
    assert frat.clause_key([1, -2]) == (frat.clause_key([1]) + frat.clause_key([-2])) % 2**32


def test_threads_log_to_one_proof_with_xor_and_sr_steps():
    def derive(writer, lit, hints):
        with writer:
            writer.import_(hints[0])
            writer.add(writer.new_id(), [lit], hints)
            writer.delete(hints[0])

    proof = frat.Writer(track=True, check="background")
    proof.original_batch([1, 2, 3, 4], [[1, 2], [1, -2], [-1, 2], [-1, -2]])
    proof.add_sr(5, [7], [7], [(8, 9)])
    proof.xor_from_clauses(1, [1, 2], [1, 4])
    proof.xor_add(2, [-1, -2], [1])
    proof.add_from_xors(6, [2, 1])
    proof.xor_delete(2, [1, 2])
    jobs = [(proof.open_thread(), 1, [1, 2]), (proof.open_thread(), -1, [3, 4])]
    threads = [threading.Thread(target=derive, args=job) for job in jobs]
    for step in threading.Thread.start, threading.Thread.join:
        list(map(step, threads))
    proof.add(proof.new_id(), [])
    report = proof.close_and_elaborate()
    assert (report.verified, report.lemmas, report.xor_lemmas, report.deletions) == (True, 5, 2, 0)


@pytest.mark.parametrize("closing", [{}, {"lrat_format": "binary"}])
def test_the_files_of_the_opening_stay_meant_after_a_chdir(closing, monkeypatch):
    Path("f.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    Path("elsewhere").mkdir()
    writer, home = frat.Writer(check="sync", cnf="f.cnf", lrat="p.lrat"), Path.cwd()
    writer.add_lits([])
    monkeypatch.chdir("elsewhere")
    assert writer.close_and_elaborate(**closing).core_ids == (1, 2) and not list(Path().iterdir())
    assert frat.check(home / "f.cnf", home / "p.lrat").verified
    assert (b"\0" in (home / "p.lrat").read_bytes()) == bool(closing)
