import base64
import io
import json
import re
import signal
import socket
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from subprocess import PIPE
from xml.etree import ElementTree

import mido
import numpy as np
import pytest
import soundfile

import transcription
from tests.encoding import tune, written
from tests.processes import started, until
from tests.transcription.web.conftest import MARKUP, TUNES, served, sung
from transcription import pipeline
from transcription.web import limits

httpx = pytest.importorskip("httpx")
pytest.importorskip("fastapi")
NOTES = [{"onset": n / 2, "offset": n / 2 + 0.45, "frequency": 440} for n in range(6)]
LINES = {"accept": "application/x-ndjson"}


def wav(samples=None, rate=16_000):
    return written(io.BytesIO(), samples, rate, format="WAV").getvalue()


def post(url, route, content=None, **options):
    return httpx.post(
        f"{url}api/v1/{route}", content=content, timeout=100, trust_env=False, **options
    )


def get(address, **options):
    return httpx.get(address, trust_env=False, **options)


def test_a_transcription_is_the_librarys_own(url, tmp_path):
    result = transcription.transcribe(io.BytesIO(wav()))
    transcription.save(result, tmp_path / "a.json")
    expected = json.loads((tmp_path / "a.json").read_text()) | {
        "silent": False,
        "accompanied": False,
        "warnings": [],
    }
    assert post(url, "transcribe", wav()).json() == expected


def test_the_extras(url):
    answer = post(
        url, "transcribe?include=cochleagram,audio,hits&top=2", wav(sung("tune 3"))
    ).json()
    levels = np.frombuffer(base64.b64decode(answer["cochleagram"]["levels"]), np.uint8)
    levels = levels.reshape(len(answer["f0"]["time"]), len(answer["cochleagram"]["cf"]))
    assert levels[35:50].mean() > 2 * levels[:25].mean()
    audio = soundfile.info(io.BytesIO(base64.b64decode(answer["audio"])))
    assert audio.duration == pytest.approx(answer["duration"], abs=0.001)
    best, _ = answer["hits"]
    keys = [round(69 + 12 * np.log2(note["frequency"] / 440)) for note in best["notes"]]
    assert (best["name"], keys) == ("tune 3", TUNES["tune 3"])


def test_twenty_queries_at_once_get_their_own_answers(url):
    bodies, together = [wav(sung(name)) for name in TUNES], threading.Barrier(len(TUNES))

    def best(body):
        together.wait()
        return post(url, "search", body).json()["hits"][0]["name"]

    with ThreadPoolExecutor(len(TUNES)) as pool:
        assert list(pool.map(best, bodies)) == list(TUNES)


def test_exports_keep_a_title_as_text(url):
    def export(options):
        return post(url, f"export?{options}", json={"notes": NOTES, "title": MARKUP})

    midi = mido.MidiFile(file=io.BytesIO(export("format=mid").content))
    assert [message.note for message in midi if message.type == "note_on"] == [69] * 6
    assert export("format=notes.csv").text.count("\n") == 7
    score = ElementTree.fromstring(export("format=musicxml&meter=3/4").content)
    assert score.findtext(".//beats") == "3" and MARKUP in score.itertext()
    with ThreadPoolExecutor(4) as pool:  # Verovio in several threads
        for answer in pool.map(export, ["format=svg&width=500"] * 4):
            drawing = ElementTree.fromstring(answer.content)
            assert drawing.get("width") == "500" and MARKUP in drawing.itertext()
            assert answer.text.count('class="note"') == 6


def test_an_imitation_is_as_much_softer_as_the_ear_is_deafer(url):
    hearing = {"level": 50, "outer_hair_cells": 0.3}
    soundfile.write(file := io.BytesIO(), np.sin(np.arange(8000) / 2) / 9, 16_000, format="WAV")
    answers = (
        post(url, f"imitate?hearing={json.dumps(hearing)}", content=file.getvalue()).json(),
        post(url, "simulate", json=hearing | {"imitation": True}).json(),
    )
    for answer in answers:
        waves = (io.BytesIO(base64.b64decode(answer[name])) for name in ("audio", "imitation"))
        plain, heard = (soundfile.read(each)[0] for each in waves)
        assert abs(len(plain) - len(heard)) < 3 and 0 < heard.std() < 0.2 * plain.std()


def test_a_damaged_ear_answers_less(url):
    answer = post(
        url, "simulate", json={"frequency": 2000, "level": 40, "outer_hair_cells": 0}
    ).json()
    healthy = np.array(answer["healthy_excitation"])
    assert answer["cochleagram"]["cf"][healthy.argmax()] == pytest.approx(2000, rel=0.05)
    assert max(answer["excitation"]) < 20 < 40 < healthy.max()


@pytest.mark.parametrize(
    ("route", "body", "status", "cause"),
    [
        ("transcribe", b"", 422, "empty"),
        ("transcribe", b"words", 422, "not readable as audio"),
        ("transcribe?voices=99", b"", 400, "voices must be"),
        ("transcribe?include=smell", b"", 400, "include must be"),
        ("search?top=0", b"", 400, "top"),
        ("export?format=exe", b"", 400, "format"),
        ("export?format=mid&meter=13", b"", 400, "meter must be"),
        ("export?format=mid", b"{", 400, "JSON"),
        ("export?format=mid", b"[" * 100_000, 400, "JSON"),
        ("export?format=mid", b'{"notes": [{"onset": 1}]}', 400, "notes.0.offset"),
        ("export?format=mid", b'{"notes": [{"onset":0,"offset":1,"frequency":NaN}]}', 400, "freq"),
        ("export?format=mid", b'{"notes": [{"onset":0,"offset":9e5,"frequency":9}]}', 413, "600 s"),
        ("simulate", b'{"stimulus": "/etc/hostname"}', 400, "stimulus"),
        ("simulate", b'{"duration": 1e9}', 400, "duration"),
        ("simulate", b'{"stimulus": "sweep", "frequency": 99}', 400, "no frequency"),
        ("simulate", b'{"audiogram": {"5": 10}}', 400, "audiogram's frequency"),
        ("imitate", b"words", 422, "not readable as audio"),
        ('imitate?hearing={"level":900}', b"", 400, "level"),
        ("nothing", b"", 404, "Not Found"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_wrong_request_names_the_cause(url, route, body, status, cause):
    answer = post(url, route, body)
    assert answer.status_code == status and cause in answer.json()["error"]


def test_silence_a_form_and_a_cut_off_file(url):
    assert post(url, "transcribe", wav(np.zeros(99))).json()["silent"]
    assert post(url, "transcribe", files={"file": wav()}).status_code == 415
    assert "cut off" in post(url, "search", wav()[:50_000]).json()["warnings"][0]


def test_foreign_hosts_and_origins_are_refused(url):
    port = httpx.URL(url).port
    for host in ("localhost", f"localhost:{port}", f"[::1]:{port}"):
        assert get(url, headers={"host": host, "origin": f"http://{host}"}).status_code == 200
    for headers in (
        *({"host": each} for each in ("evil.example", "localhost.evil.example", "127.0.0.1.a", "")),
        *({"origin": each} for each in ("http://evil.example", "null", "http://127.0.0.1:1")),
    ):
        assert get(url, headers=headers).status_code == 403
        assert post(url, "transcribe", wav(), headers=headers).status_code == 403
    assert get(f"{url}static/%2e%2e/server.py").status_code == 404


def test_a_large_upload_is_refused_before_it_is_sent(url):
    with socket.create_connection((httpx.URL(url).host, httpx.URL(url).port), 20) as connection:
        connection.sendall(
            b"POST /api/v1/transcribe HTTP/1.1\r\nHost: localhost\r\n"
            b"Content-Length: 999999999\r\n\r\n"
        )
        assert connection.recv(99).startswith(b"HTTP/1.1 413")


def test_uploads_are_limited_and_not_kept(url, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(limits, "LARGEST_UPLOAD_BYTES", 100_000)
    assert post(url, "transcribe", iter([bytes(60_000)] * 2)).status_code == 413
    long_and_small = written(io.BytesIO(), np.zeros(601_000), 1000, format="FLAC").getvalue()
    assert "limit of 600 s" in post(url, "transcribe", long_and_small).json()["error"]
    monkeypatch.setattr(limits, "LONGEST_S", 1)
    unstated = wav()[:40] + bytes(4) + wav()[44:]
    assert post(url, "transcribe", unstated).status_code == 413
    assert not any(tmp_path.iterdir())


def test_an_overload_gets_503_while_the_page_lives(monkeypatch):
    monkeypatch.setattr(limits, "MOST_REQUESTS", 2)
    monkeypatch.setattr(limits, "STALL_S", 0.3)

    def endless(recording, choice, run):
        until(lambda: run.progress(0.5))

    with served() as url, httpx.Client(base_url=f"{url}api/v1/", trust_env=False) as client:
        assert post(url, "search", wav()).status_code == 404
        with socket.create_connection((client.base_url.host, client.base_url.port), 20) as stalled:
            stalled.sendall(
                b"POST /api/v1/simulate HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n"
            )
            assert stalled.recv(99).startswith(b"HTTP/1.1 408")
        with monkeypatch.context() as patch:
            patch.setattr(pipeline, "transcribe_recording", endless)
            with (
                client.stream("POST", "transcribe", content=wav(), headers=LINES) as first,
                client.stream("POST", "transcribe", content=wav(), headers=LINES),
            ):
                lines = first.iter_lines()
                assert json.loads(next(lines)) == {"progress": 0.5}
                refused = post(url, "transcribe", wav())
                assert (refused.status_code, refused.headers["retry-after"]) == (503, "2")
                assert get(url).status_code == client.get("info").status_code == 200
                lines.close()
        # Their clients have left, so the work is given up.
        until(lambda: post(url, "transcribe", wav()).status_code == 200)
        last = post(url, "transcribe", wav(), headers=LINES).text.splitlines()[-1]
        assert len(json.loads(last)["notes"]) == 3


def test_the_command_serves_loopback_until_ctrl_c(command):
    with started("serve", "--port", 0, stderr=PIPE, text=True) as process:
        url, port = re.search(r"(http://127.0.0.1:(\d+)/)", process.stderr.readline()).groups()
        assert get(f"{url}api/v1/info").json()["library"] is False
        code, _, err = command("serve", "--port", port)
        assert (code, err.count("\n")) == (1, 1) and "already in use" in err
        long = wav(np.tile(tune(8000), 100), 8000)
        options = {"content": long, "headers": LINES, "trust_env": False}
        with httpx.stream("POST", f"{url}api/v1/transcribe", **options) as answer:
            process.send_signal(signal.SIGINT)
            assert "stopping" in list(answer.iter_lines())[-1]
        assert (process.wait(), process.stderr.read()) == (0, "")
    assert command("serve", "missing.db") == (1, "", "error: missing.db: no such library\n")


def test_an_export_takes_the_options_of_the_notation(url):
    options = "meter=3/4&pickup=1&transpose=2&layout=piano&key=F"
    written = post(url, f"export?format=json&{options}", json={"notes": NOTES}).json()
    facts = [written[name] for name in ("meter", "pickup", "layout", "key")]
    assert facts == ["3/4", 1, "piano", "G major"] and written["notes"][0]["name"] == "B4"
    # What a document says of its score is kept, and not estimated again.
    assert post(url, "export?format=json", json=written).json() == written
    for query, start in (
        ("pdf&paper=letter", b"%PDF"),
        ("beats.csv", b"time,"),
        ("mp7.xml", b"<?xml"),
    ):
        assert post(url, f"export?format={query}", json=written).content.startswith(start)


@pytest.mark.parametrize(
    ("query", "fields", "cause"),
    [
        ("layout=tab", {}, "layout must be"),
        ("pickup=7", {}, "pickup must be"),
        ("", {"meter": "4/4", "beats": [0, 1e-6]}, "the beats are faster"),
        ("", {"key": "C", "key_changes": [{"key": "G"}]}, "a key change's time"),
        ("", {"attacks": [[1, 2]]}, "an attack must be"),
    ],
)
def test_a_wrong_score_is_named(url, query, fields, cause):
    answer = post(url, f"score?{query}", json={"notes": NOTES} | fields)
    assert answer.status_code == 400 and cause in answer.json()["error"]
