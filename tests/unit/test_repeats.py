"""Repeats that run at once behave as those that run in turn."""

import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import gspviz
from gspviz import progress
from gspviz.engine.kernel import thread_count
from gspviz.repeats import repeat


def test_they_come_in_order_and_share_the_cores(monkeypatch):
    monkeypatch.setenv("GSPVIZ_THREADS", "6")
    all_three = threading.Barrier(3, timeout=60)

    def run(add, item):
        cores = thread_count()
        all_three.wait()
        return item + add, cores

    assert list(repeat(run, 10, range(6), "", at_once=3)) == [(10 + item, 2) for item in range(6)]
    assert thread_count() == 6


def test_the_last_one_running_gets_every_core(monkeypatch):
    monkeypatch.setenv("GSPVIZ_THREADS", "6")
    others_are_done = threading.Event()

    def run(_, item):
        if item == 2:
            assert others_are_done.wait(60)
            progress.report("Working", 0.5)
        return thread_count()

    found = repeat(run, None, range(3), "", at_once=2)
    assert [next(found), next(found)] == [3, 3]
    others_are_done.set()
    assert next(found) == 6


def test_cancelling_stops_every_thread_and_starts_no_more():
    started, before = [], threading.active_count()

    def endless(_, item):
        started.append(item)
        while True:
            progress.report("Working", 0.5)

    def cancel(stage, done, _):
        if done > 0:
            raise progress.Cancelled

    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        list(repeat(endless, None, range(9), "Run", at_once=2))
    assert sorted(started) == [0, 1] and threading.active_count() == before


def test_the_null_is_the_same_on_one_core_and_on_two(monkeypatch):
    recording, values = gspviz.simulate(3100, 200), []
    for threads in "12":
        monkeypatch.setenv("GSPVIZ_THREADS", threads)
        values.append(gspviz.shift_null(recording, shifts=2).values.tolist())
    assert values[0] == values[1]


def test_blas_gets_its_threads_back_when_overlapping_calls_end_in_any_order():
    def blas_threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        first, second = (repeat(max, 0, range(2), "", at_once=2) for _ in range(2))
        assert next(first) == next(second) == 0
        assert list(first) == [1] and blas_threads() == {1}
        assert list(second) == [1] and blas_threads() == {2}
