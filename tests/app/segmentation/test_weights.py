"""Getting the backbone, in new processes with an empty cache and a hub of our own on loopback."""

import hashlib
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from segcut.segmentation.evidence.learned.weights import FILE, REVISION, SHA256

LOAD = """
import hashlib
from segcut.segmentation.evidence.learned.weights import backbone_model
print(hashlib.sha256(backbone_model()).hexdigest())
"""
SEGMENT = """
import warnings, segcut
from segcut.samples import photo
warnings.simplefilter("always")
image = segcut.read_image(photo("coffee"))[::4, ::4]
print(*(segcut.segment(image).features for _ in range(2)))
segcut.segment(image, features="learned")
"""


class Hub(BaseHTTPRequestHandler):
    """It announces the right file, and sends `server.weights`, whatever they are."""

    def do_HEAD(self):
        if self.server.weights is None:
            return self.send_error(503)
        self.send_response(200)
        self.send_header("X-Repo-Commit", REVISION)
        self.send_header("ETag", f'"{SHA256}"')
        self.send_header("Content-Length", str(len(self.server.weights)))
        self.end_headers()

    def do_GET(self):
        if not self.path.endswith(FILE):
            return self.send_error(404)
        self.do_HEAD()
        self.server.downloads += 1
        self.wfile.write(self.server.weights[: len(self.server.weights) // 2])
        self.server.half_way()
        self.wfile.write(self.server.weights[len(self.server.weights) // 2 :])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hub():
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.weights, server.downloads, server.half_way = None, 0, lambda: None
        server.handle_error = lambda *arguments: None
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def start(hub, tmp_path):
    def start(script, **variables):
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("HF_", "SEGCUT_WEIGHTS"))}
        kept |= {"HF_HOME": str(tmp_path), "HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, "-c", script], env=kept | variables, **pipes)

    return start


def test_with_no_hub_auto_warns_once_and_uses_colour_but_learned_raises(start):
    out, err = start(SEGMENT).communicate()
    assert out.split() == ["colour", "colour"]
    assert err.count("Warning: using colour features") == 1
    assert "OSError: facebook/dinov2-small cannot be downloaded" in err.splitlines()[-1]


def test_a_damaged_download_or_folder_is_refused(start, hub, tmp_path):
    hub.weights = b"not the weights"
    assert "its SHA-256 is wrong" in start(LOAD).communicate()[1]
    assert f"has no {FILE}" in start(LOAD, SEGCUT_WEIGHTS=str(tmp_path)).communicate()[1]
    (tmp_path / FILE).write_bytes(hub.weights)
    assert "is damaged" in start(LOAD, SEGCUT_WEIGHTS=str(tmp_path)).communicate()[1]


def test_one_download_serves_all_and_what_is_damaged_is_replaced(start, hub, published, tmp_path):
    hub.weights = published
    (model,) = {each.communicate()[0] for each in [start(LOAD) for _ in range(3)]}
    assert (len(model.strip()), hub.downloads) == (64, 1)
    for copy in [*tmp_path.rglob("*.bin"), *tmp_path.rglob(FILE)]:
        with copy.open("r+b") as file:
            file.seek(1_000_000)
            file.write(bytes(100))
    assert (start(LOAD).communicate()[0], hub.downloads) == (model, 2)
    hub.weights = None
    assert start(LOAD).communicate()[0] == model


def test_a_download_that_was_killed_is_not_used(start, hub, published, tmp_path):
    hub.weights, killed = published, start(LOAD)
    hub.half_way = killed.kill
    assert killed.communicate()[0] == ""
    hub.weights = None
    assert "cannot be downloaded" in start(LOAD).communicate()[1]


def test_a_named_folder_needs_no_hub(start, hub, published, tmp_path):
    assert hashlib.sha256(published).hexdigest() == SHA256
    (tmp_path / FILE).write_bytes(published)
    out, _ = start(LOAD, SEGCUT_WEIGHTS=str(tmp_path)).communicate()
    assert (len(out.strip()), hub.downloads) == (64, 0)
