"""Which tasks the driver gives up, on a clock of the test's. tests/cluster stalls real ones."""

import queue
import socket
import threading
import time
from concurrent.futures import Future

import pytest

from pipeline.core.limits import Limits
from pipeline.execute import pulse
from pipeline.execute.deadlines import SILENCE_SECONDS, Deadlines
from pipeline.execute.flights import Flight
from pipeline.execute.head import require_head
from pipeline.execute.lanes import Lane

PAST = SILENCE_SECONDS + 1


def flights(count, slots):
    lane = Lane(Limits(), {}, slots)
    return [Flight(number, lane, {}) for number in range(count)]


def test_beats_keep_a_task_for_any_time_and_those_behind_it_may_wait():
    deadlines, (running, queued) = Deadlines(), flights(2, slots=1)
    for _ in range(100):
        deadlines.heard(running)
        assert deadlines.overdue([running, queued], SILENCE_SECONDS - 1) == ([], [])
    assert deadlines.overdue([running, queued], 2) == ([running], [])


def test_a_task_that_is_overtaken_must_soon_be_heard_of():
    deadlines, (lost, later, queued) = Deadlines(), flights(3, slots=2)
    deadlines.heard(later)
    assert deadlines.overdue([lost, later, queued], 1) == ([], [])
    deadlines.now += PAST
    deadlines.heard(later)
    assert deadlines.overdue([lost, later, queued], 0) == ([lost], [])


def test_a_queue_that_stands_still_beside_free_slots_is_sent_again_ever_more_rarely():
    deadlines, queued = Deadlines(), flights(2, slots=1)
    assert [deadlines.overdue(queued, PAST)[1] for _ in range(3)] == [queued, [], queued]
    deadlines.nodes_changed()
    assert deadlines.overdue(queued, PAST) == ([], queued)


def test_a_queue_without_a_node_only_waits():
    assert Deadlines().overdue(flights(2, slots=0), 100 * PAST) == ([], [])


def test_a_task_whose_answer_waits_for_a_busy_driver_is_kept():
    deadlines, [flight] = Deadlines(), flights(1, slots=1)
    deadlines.heard(flight)
    flight.news = Future()
    assert deadlines.overdue([flight], PAST) == ([flight], [])
    flight.news.set_result("done")
    assert deadlines.overdue([flight], PAST) == ([], [])


def test_a_run_that_has_lost_a_worker_gets_more_time():
    deadlines, [second_attempt] = Deadlines(), flights(1, slots=1)
    second_attempt.patience = 2
    deadlines.heard(second_attempt)
    assert [deadlines.overdue([second_attempt], PAST)[0] for _ in range(2)] == [[], [second_attempt]]


def test_a_worker_beats_while_it_polls_and_not_while_it_hangs(monkeypatch):
    monkeypatch.setattr(pulse, "_TICK_SECONDS", 0.01)
    beats, released, hanging = queue.SimpleQueue(), threading.Event(), threading.Event()

    class Store:
        def internal_kv_put(self, key, value, *_):
            beats.put(pulse.Beat.decoded(value))

    def work():
        own = pulse.Pulse(Store(), "node")
        own.doing = pulse.Beat("sweep", 3, *own.place)
        while beats.qsize() < 3:
            time.sleep(0.001)
        hanging.set()
        released.wait()
        own.doing = None
        time.sleep(0.1)

    worker = threading.Thread(target=work)
    worker.start()
    assert hanging.wait(60)
    time.sleep(0.5)
    count = beats.qsize()
    released.set()
    worker.join()
    assert 3 <= count <= 5
    assert beats.get()[:3] == ("sweep", 3, "node")


def test_an_address_without_a_head_is_refused_with_its_cause():
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"

        def answer_as_a_web_server():
            with server.accept()[0] as connection:
                connection.recv(100)
                connection.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

        threading.Thread(target=answer_as_a_web_server).start()
        with pytest.raises(ValueError, match="something else has that port"):
            require_head(address, seconds=0)
    with pytest.raises(ValueError, match=f"cannot join Ray at {address}: connection refused"):
        require_head(address, seconds=0)


@pytest.mark.parametrize("address", ["head", "ray://head:10001", "head:port", ":6379"])
def test_an_address_of_another_form_is_refused(address):
    with pytest.raises(ValueError, match="give HOST:PORT or auto"):
        require_head(address)
