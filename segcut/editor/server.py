"""The local server. It only carries the page's requests to a Folder."""

import json
import os
import secrets
import socket
import threading
from asyncio import CancelledError
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Mount, Route

from segcut.editor.folder import REFUSALS, Folder
from segcut.editor.guard import Guard
from segcut.editor.protocol import Protocol

PAGE = Path(__file__).parent / "page"
LAST_REQUESTS = 10  # seconds that Ctrl-C leaves to an edit or a save that is under way
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


class Server:
    """Listens from the moment it is made, and answers while `run` runs."""

    def __init__(self, folder: Folder, port: int = 0) -> None:
        try:
            self.listener = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            cause = os.strerror(error.errno or 0).lower()
            raise OSError(f"cannot listen on port {port}: {cause}") from None
        # Or the tail of a reply may wait 40 ms for the acknowledgement of its head.
        self.listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = self.listener.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://127.0.0.1:{port}/{token}/"
        app = Starlette(routes=[Mount(f"/{token}", routes=routes(folder))])
        config = uvicorn.Config(
            Guard(app, token),
            log_config=None,
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=LAST_REQUESTS,
        )
        self.uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl-C."""
        with self.listener:
            self.uvicorn.run([self.listener])

    @contextmanager
    def in_background(self) -> Iterator[str]:
        """Serve from another thread while the block runs, and yield the address."""
        thread = threading.Thread(target=self.run)
        thread.start()
        try:
            yield self.address
        finally:
            self.uvicorn.should_exit = True
            thread.join()


def routes(folder: Folder) -> list[BaseRoute]:
    protocol = Protocol(folder)

    def picture(request: Request) -> int:
        index = request.query_params.get("picture")
        return protocol.picture(None if index is None else int(index))

    def edit(request: Request, body: bytes) -> Response:
        reply = protocol.answer(json.loads(body))
        status = 409 if reply.is_conflict else 200
        return Response(reply.body, status, media_type="application/octet-stream")

    def prepare(request: Request, body: bytes) -> Response:
        protocol.prepare(picture(request))
        return Response(status_code=204)

    def photo(request: Request, body: bytes) -> Response:
        return Response(folder.session(picture(request)).png, media_type="image/png")

    def revision(request: Request, body: bytes) -> Response:
        return PlainTextResponse(str(protocol.revisions[picture(request)]))

    names = json.dumps([image.name for image in folder.places.images]).encode()
    return [
        computed("edit", edit, "POST"),
        computed("prepare", prepare, "POST"),
        computed("photo.png", photo, "GET"),
        computed("revision", revision, "GET"),
        constant("names.json", names, "application/json"),
        *(
            constant(file.name.replace("index.html", ""), file.read_bytes(), media_type)
            for suffix, media_type in MEDIA_TYPES.items()
            for file in PAGE.glob(f"*{suffix}")
        ),
    ]


def computed(name: str, answer: Callable[[Request, bytes], Response], method: str) -> Route:
    """Answered on another thread. What the library refuses becomes one sentence."""

    async def endpoint(request: Request) -> Response:
        try:
            return await run_in_threadpool(answer, request, await request.body())
        except (*REFUSALS, RecursionError) as error:
            return PlainTextResponse(str(error).encode(errors="replace"), 400)
        except CancelledError:
            return PlainTextResponse("segcut edit is stopping.", 503)

    return Route(f"/{name}", endpoint, methods=[method])


def constant(name: str, content: bytes, media_type: str) -> Route:
    """Served from memory, so that no request can name a file to open."""

    async def get(request: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route(f"/{name}", get)
