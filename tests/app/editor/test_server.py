import json
import os
import queue
import signal
import webbrowser
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import numpy as np
import pytest

from segcut.editor.browser import browsing
from segcut.io import read_image, write_image

STROKE = json.dumps({"action": "background", "points": [[184, 60], [196, 60]], "radius": 3})
SAVE = json.dumps({"action": "save"})


def ask(address, path="{token}edit", body=None, headers=None):
    parts = urlsplit(address)
    with closing(HTTPConnection(parts.netloc, timeout=120)) as connection:
        method = "GET" if body is None else "POST"
        connection.request(method, path.format(token=parts.path), body, headers or {})
        reply = connection.getresponse()
        return reply.status, reply.read()


def test_only_the_pages_own_requests_are_answered(address, session):
    for status, path, body, headers in [
        (403, "/", None, {}),
        (403, "/photo.png", None, {}),
        (403, "/wrong/edit", STROKE, {}),
        (403, "{token}edit", STROKE, {"Host": "site.invalid"}),
        (403, "{token}edit", STROKE, {"Origin": "http://site.invalid"}),
        (403, "{token}edit", STROKE, {"Origin": "null"}),
        (413, "{token}edit", "", {"Content-Length": str(2**30)}),
        (411, "{token}edit", "", {"Transfer-Encoding": "chunked"}),
        (404, "{token}../server.py", None, {}),
        (405, "{token}edit", None, {}),
    ]:
        assert ask(address, path, body, headers)[0] == status, (path, headers)
    assert not session.editor.can_undo
    assert ask(address, body=STROKE)[0] == 200 and session.editor.can_undo


def test_a_malformed_edit_is_explained(address, session):
    for body in [
        "{",
        "[]",
        '{"action": "select", "point": [1]}',
        '{"action": "go", "to": 1}',
        '{"action": "look", "picture": "../x"}',
        '{"action": "undo", "object": []}',
        '{"action": "describe", "colour": "url(x)"}',
        '{"action": "object", "points": {}, "radius": 1}',
        '{"action": "object", "points": [[1, 2]], "radius": null}',
        '{"action": "box", "box": ["a", 2, 3, 4]}',
        '{"action": "smoothness", "value": NaN}',
    ]:
        status, reason = ask(address, body=body)
        assert status == 400 and reason, body
    assert not session.editor.can_undo


def test_a_failed_save_keeps_the_work(address, session, tmp_path):
    session.files.outputs["mask"] = tmp_path / "gone" / "mask.png"
    ask(address, body=STROKE)
    status, reason = ask(address, body=SAVE)
    assert status == 400 and b"no folder" in reason and session.is_unsaved


def test_a_tunnel_may_end_on_another_port(address):
    headers = {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
    assert ask(address, body=STROKE, headers=headers)[0] == 200
    assert ask(address, "{token}photo.png")[1].startswith(b"\x89PNG")


def test_an_edit_of_an_older_revision_is_turned_down(address, session):
    edit = json.loads(STROKE) | {"revision": 0}
    assert ask(address, body=json.dumps(edit))[0] == 200
    status, reply = ask(address, body=json.dumps({"action": "undo", "revision": 0}))
    assert status == 409 and b"another tab" in reply and session.editor.can_undo


@pytest.mark.parametrize("has_snaps", [False, True])
def test_the_browser_is_given_a_private_file_and_not_the_token(monkeypatch, tmp_path, has_snaps):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    if has_snaps:
        (tmp_path / "snap").mkdir()
    opened = queue.Queue()
    monkeypatch.setattr(webbrowser, "open", opened.put)
    with browsing("http://127.0.0.1:1/secret/"):
        argument = opened.get(timeout=10)
        page = Path(url2pathname(urlsplit(argument).path))
        assert "secret" not in argument and "/secret/" in page.read_text()
        assert page.is_relative_to(tmp_path) == has_snaps
        assert os.name == "nt" or not page.stat().st_mode & 0o077
    assert not page.exists()


def test_a_port_that_is_taken(cli, photo, address):
    port = urlsplit(address).port
    status, _, err = cli("edit", "two.png", "--port", port, "--no-browser")
    assert status == 1 and f"cannot listen on port {port}" in err


@pytest.mark.skipif(os.name == "nt", reason="sends signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGHUP"])
def test_the_command_until_ctrl_c_or_a_closed_terminal(cli, command, photo, discs, stop):
    if signal.getsignal(signal.Signals[stop]) == signal.SIG_IGN and stop == "SIGHUP":
        pytest.skip("under nohup, the command too ignores a closed terminal")
    write_image("two.png", photo)
    process, address = command("two.png", "--annotations", "all.json")
    assert urlsplit(address).hostname == "127.0.0.1"
    assert [ask(address, body=body)[0] for body in (STROKE, SAVE)] == [200, 200]
    process.send_signal(signal.Signals[stop])
    out, err = process.communicate(timeout=60)
    assert process.returncode == 0 and "two.cutout.png" in out and "Traceback" not in err
    assert json.loads(Path("all.json").read_text())["annotations"][0]["area"] == discs[0].sum()
    np.testing.assert_array_equal(read_image("two.mask.png") > 0, discs[0])
    assert cli("segment", "two.png", "--scribbles", "two.scribbles.png", "-o", "m.png").status == 0
    assert not read_image("m.png")[60, 190]


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("two.png -o two.png", "one of the inputs"),
        ("two.png -o a.png --cutout a.png", "a file each"),
        ("two.png --scribbles two.png", "no strokes"),
        ("volume.npy", "for photos"),
        ("two.png --prior none.png", "none.png"),
        ("two.png --annotations a.geojson", ".json"),
        (". -o one.png", "cannot share"),
    ],
)
def test_mistakes_come_before_the_address(cli, photo, arguments, cause):
    write_image("two.png", photo)
    np.save("volume.npy", np.zeros((5, 5, 5)))
    status, out, err = cli("edit", *arguments.split(), "--no-browser")
    assert status == 1 and out == "" and cause in err
