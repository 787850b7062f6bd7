"""One extractor for many threads and event loops: the cache, the limit and the clients."""

import asyncio
import copy
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from nrr_phi_chain import ParseError
from nrr_phi_chain.extraction import concurrency
from nrr_phi_chain.extraction.extractor import read_reply
from nrr_phi_chain.extraction.types import Request
from tests.loopback import HANG, READINGS, Reply, in_turn
from tests.shared_data import ROOT

from .clients import ROUTES, both_ways, call, extractor_for

REQUEST = Request("The bark was rough.")


async def arrival(server, count=1):
    async with asyncio.timeout(20):
        while len(server.requests) < count:
            await asyncio.sleep(0.005)


def from_threads_and_loops(extractor, requests):
    """Send each request from a thread, and twice from each of two event loops, all at once."""

    async def gather():
        return await asyncio.gather(*map(extractor.aextract, requests * 2))

    with ThreadPoolExecutor(len(requests) + 2) as pool:
        loops = [pool.submit(asyncio.run, gather()) for _ in range(2)]
        return [*pool.map(extractor.extract, requests), *loops[0].result(), *loops[1].result()]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.slow
def test_successive_event_loops_need_no_retry(server, route):
    extractor = extractor_for(route, server.url, cache_size=0, max_attempts=1)
    for way in ("async", "async", "sync", "async"):
        assert call(extractor, REQUEST, way).readings
    assert len(server.requests) == 4


@pytest.mark.parametrize("route", ["openai", "anthropic"])
def test_connections_close_with_their_loop(server, route):
    extractor = extractor_for(route, server.url)
    call(extractor, REQUEST, "async")
    end = time.monotonic() + 10
    while server.connections and time.monotonic() < end:
        time.sleep(0.005)
    assert not server.connections


@both_ways
def test_a_repeated_request_is_free(server, way):
    extractor = extractor_for("openai", server.url)
    first, again = call(extractor, REQUEST, way), call(copy.deepcopy(extractor), REQUEST, way)
    assert (first.cached, first.input_tokens, first.output_tokens) == (False, 11, 7)
    assert (again.cached, again.input_tokens, again.output_tokens) == (True, 0, 0)
    assert again.readings == first.readings == read_reply(first.reply, REQUEST).readings
    assert not call(extractor, Request(REQUEST.text, recent=("user: A dog.",)), way).cached
    assert len(server.requests) == 2


def test_the_least_recently_used_answer_leaves_the_cache(server):
    extractor = extractor_for("openai", server.url, cache_size=2)
    cached = [extractor.extract(Request(text)).cached for text in "abacab"]
    assert cached == [False, False, True, False, True, False]


def test_concurrent_identical_requests_are_paid_for_once(server):
    server.respond = in_turn(Reply(READINGS, delay=0.2))
    results = from_threads_and_loops(extractor_for("openai", server.url), [REQUEST] * 4)
    assert len(server.requests) == 1
    assert sorted(result.input_tokens for result in results) == [0] * 19 + [11]


def test_the_limit_holds_over_threads_and_loops(server):
    inside, counts = [], []

    def respond(request):
        inside.append(request)
        counts.append(len(inside))
        time.sleep(0.04)
        inside.pop()
        return READINGS

    server.respond = respond
    extractor = extractor_for("anthropic", server.url, concurrency=3, cache_size=0)
    from_threads_and_loops(extractor, [REQUEST] * 4)
    assert (max(counts), len(counts)) == (3, 20)


@pytest.mark.slow
async def test_time_in_the_queue_does_not_count_against_a_call(server):
    server.respond = in_turn(Reply(READINGS, delay=0.1))
    extractor = extractor_for("gemini", server.url, concurrency=1, deadline=1)
    results = await asyncio.gather(*(extractor.aextract(Request(str(n))) for n in range(12)))
    assert [len(result.readings) for result in results] == [2] * 12


async def test_a_failure_is_shared_and_counted_once_but_not_kept(server):
    server.respond = in_turn("No idea.", READINGS)
    extractor = extractor_for("openai", server.url)
    errors = await asyncio.gather(*map(extractor.aextract, [REQUEST] * 3), return_exceptions=True)
    assert [(type(e), e.reply) for e in errors] == [(ParseError, "No idea.")] * 3
    assert [e.extraction.output_tokens for e in errors] == [7, 0, 0]
    assert errors[0].extraction.latency > 0
    assert errors[0].extraction.readings == ()
    assert (await extractor.aextract(REQUEST)).readings
    assert len(server.requests) == 2


async def test_cancelled_callers_leave_no_one_stranded(server):
    server.respond = in_turn(HANG, READINGS)
    extractor = extractor_for("openai", server.url, concurrency=1)
    requests = [REQUEST, REQUEST, Request("Queued."), REQUEST]
    *cancelled, patient = [asyncio.create_task(extractor.aextract(r)) for r in requests]
    await arrival(server)
    for task in reversed(cancelled):
        task.cancel()
    assert (await asyncio.wait_for(patient, 20)).readings
    assert len(server.requests) == 2


async def test_a_sync_call_inside_a_loop_does_not_wait_for_that_loop(server):
    server.respond = in_turn(HANG, READINGS)
    extractor = extractor_for("openai", server.url, concurrency=1)
    task = asyncio.create_task(extractor.aextract(REQUEST))
    await arrival(server)
    assert extractor.extract(REQUEST).readings
    task.cancel()


@both_ways
def test_a_loop_that_stops_in_mid_call_does_not_block_later_callers(server, way, monkeypatch):
    monkeypatch.setattr(concurrency, "CHECK_INTERVAL", 0.01)
    server.respond = in_turn(HANG, READINGS)
    extractor = extractor_for("openai", server.url, concurrency=1)
    with asyncio.Runner() as stopped:
        task = stopped.get_loop().create_task(extractor.aextract(REQUEST))
        stopped.run(arrival(server))
        assert call(extractor, REQUEST, way).readings
        assert not task.done()


def test_a_call_works_where_no_thread_can_start(server, monkeypatch):
    start = threading.Thread.start

    def refuse_ours(thread):
        if thread.name == "nrr-phi-call":
            raise RuntimeError("can't create new thread at interpreter shutdown")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", refuse_ours)
    assert extractor_for("openai", server.url).extract(REQUEST).readings


AT_EXIT = """
import sys, threading
from nrr_phi_chain.extraction.types import Request
from tests.extraction.clients import extractor_for

extractors = [extractor_for(route, sys.argv[1]) for route in sys.argv[2:]]

def work():
    threading.main_thread().join()
    print(*(len(extractor.extract(Request("Late.")).readings) for extractor in extractors))

threading.Thread(target=work).start()
"""


@pytest.mark.slow
def test_a_worker_can_make_its_first_call_while_the_interpreter_exits(server):
    routes = ["openai", "anthropic", "gemini", "ChatOpenAI"]
    command = [sys.executable, "-c", AT_EXIT, server.url, *routes]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.stdout == "2 2 2 2\n", done.stderr
