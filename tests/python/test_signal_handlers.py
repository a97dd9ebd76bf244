"""A signal handler may call a writer in the middle of another call.

Python runs handlers between bytecodes. A trace function runs there too, and can try each such place in turn.
"""

import signal
import sys
from itertools import count

import pytest
from support import FIGURE, FIGURE_DRAT

import frat


def interrupted(call, handler, place):
    """Runs `handler` before bytecode number `place` of the writer's methods. Returns whether there are so many."""
    places, reached = count(), []

    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith("_writer.py"):
            return None
        frame.f_trace_opcodes = True
        if event == "opcode" and next(places) == place:
            reached.append(place)
            handler()
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        call()
    except frat.Misuse as error:
        assert "the writer is closed" in str(error)
    finally:
        sys.settrace(before)
    return bool(reached)


def refuting_writer():
    writer = frat.Writer("p.frat", cnf=FIGURE)
    writer.add_batch(None, [[int(word) for word in line.split()[:-1]] for line in FIGURE_DRAT])
    return writer


def at_each_place(call, handler):
    """Yields the writer after each run."""
    for place in count():
        writer = refuting_writer()
        if not interrupted(lambda writer=writer: call(writer), lambda writer=writer: handler(writer), place):
            writer.close()
            assert place > 10
            return
        yield writer


CALLS = {"add": lambda writer: writer.add_lits([1, 2]), "flush": frat.Writer.flush, "close": frat.Writer.close}


@pytest.mark.parametrize("name", CALLS)
def test_the_proof_is_whole_when_a_handler_has_closed_it(name):
    def handler(writer):
        writer.close()
        assert frat.elaborate("p.frat", FIGURE, strict=1).verified

    for writer in at_each_place(CALLS[name], handler):
        with pytest.raises(frat.Misuse, match="closed"):
            writer.tag(1)


def test_a_handler_may_elaborate():
    reports = []
    for _ in at_each_place(CALLS["add"], lambda writer: reports.append(writer.close_and_elaborate())):
        assert reports.pop().verified


def test_a_handler_that_closes_does_not_harm_an_elaboration():
    for _ in at_each_place(frat.Writer.close_and_elaborate, frat.Writer.close):
        assert frat.elaborate("p.frat", FIGURE, strict=1).verified


def test_the_steps_of_a_handler_come_between_whole_steps():
    for writer in at_each_place(lambda writer: writer.tag(1), lambda writer: writer.tag(2)):
        writer.close()
        assert frat.elaborate("p.frat", FIGURE, strict=1).tags == 2


def test_a_real_signal_closes_a_busy_writer():
    before = signal.getsignal(signal.SIGVTALRM)
    try:
        for _ in range(20):
            writer, logged = frat.Writer("p.frat"), 0
            signal.signal(signal.SIGVTALRM, lambda *_, writer=writer: writer.close())
            with pytest.raises(frat.Misuse, match="closed"):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
                for logged in count():
                    writer.original(logged + 1, [1, 2, 3])
            assert frat.stat("p.frat").originals in (logged, logged + 1)
    finally:
        signal.signal(signal.SIGVTALRM, before)


def test_a_bad_option_for_elaborating_leaves_the_writer_open():
    writer = refuting_writer()
    with pytest.raises(frat.Misuse, match="unknown option"):
        writer.close_and_elaborate(trak=True)
    writer.tag(1)
    assert writer.close_and_elaborate().verified
