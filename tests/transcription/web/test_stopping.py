"""A score that takes long holds up nobody else, and ends with its client or with the server."""

import json
import signal
import socket
from pathlib import Path
from subprocess import PIPE

import pytest

from tests.processes import started, until

httpx = pytest.importorskip("httpx")
pytest.importorskip("verovio")
pytestmark = pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="needs Linux")

ROUTE = "api/v1/export?format=pdf&tempo=400&meter=1/8&layout=parts"


def far_apart(seconds):
    pairs = ((time, n) for time in (0, seconds) for n in range(16))
    notes = [
        {"onset": t, "offset": t + 0.4, "frequency": 900 * 0.9**n, "voice": n + 1} for t, n in pairs
    ]
    return json.dumps({"notes": notes}).encode()


def engravers(server):
    """The server's processes that have loaded Verovio."""
    found = []
    for children in Path(f"/proc/{server.pid}/task").glob("*/children"):
        try:
            numbers = children.read_text().split()
            found += [n for n in numbers if "verovio" in Path(f"/proc/{n}/maps").read_text()]
        except OSError:  # it has just ended
            continue
    return found


def test_a_long_engraving_can_be_left_and_stopped():
    with started("serve", "--port", 0, stderr=PIPE, text=True) as server:
        url = server.stderr.readline().split()[1]
        refused = httpx.post(url + ROUTE, content=far_apart(590), timeout=60, trust_env=False)
        assert refused.status_code == 400 and "bars times staves" in refused.text

        def begin():
            client, body = (
                socket.create_connection(("127.0.0.1", httpx.URL(url).port)),
                far_apart(260),
            )
            head = (
                f"POST /{ROUTE} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
            )
            client.sendall(head.encode() + body)
            return client, until(lambda: engravers(server))[0]

        client, worker = begin()
        assert httpx.get(f"{url}api/v1/info", timeout=60, trust_env=False).status_code == 200
        assert engravers(server) == [worker]
        client.close()
        until(lambda: not Path(f"/proc/{worker}").exists())

        client, worker = begin()
        with client:
            server.send_signal(signal.SIGTERM)
            assert b" 503 " in client.recv(100) and server.wait() == 128 + signal.SIGTERM
        assert not Path(f"/proc/{worker}").exists()
