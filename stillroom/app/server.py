"""The workbench's server. It listens on this machine alone, and serves the page from the installed packages."""

import json
import secrets
import socket
import threading
import traceback
import webbrowser
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from regress.common import InputError, Row, cause_of, fault
from stillroom.app.engine import Engine, Stopped
from stillroom.app.guard import Guard

if TYPE_CHECKING:
    from stillroom.app.bench import Bench

STATIC = Path(__file__).with_name("static")
TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows' registry may have others
JSON_BYTES = 20_000_000


def _assets() -> dict[str, Path]:
    spec = find_spec("plotly")
    assert spec and spec.origin
    plotly = Path(spec.origin).with_name("package_data") / "plotly.min.js"
    return {path.name: path for path in (plotly, *STATIC.iterdir()) if path.suffix in TYPES}


async def _body(request: Request, limit: int) -> bytes:
    """What is past the limit is dropped, but for a byte that shows it. A browser hears no answer until it has sent all."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk[: limit + 1 - len(body)]
    return bytes(body)


def application(bench: "Bench", key: str, port: int) -> ASGIApp:
    from curation.readers import limits
    from stillroom.app.changes.files import Conflict
    from stillroom.app.requests import ANSWERS, WITH_FILES, Asked

    assets = _assets()
    page = (STATIC / "index.html").read_text(encoding="utf-8").replace("KEY/", f"/{key}/")

    def asked(name: str, body: bytes) -> Asked:
        line, _, data = body.partition(b"\n") if name in WITH_FILES else (body, b"", b"")
        limits.check("the request", "bytes", len(line), JSON_BYTES)
        try:
            given = dict(**json.loads(line or b"{}"))
        except (ValueError, TypeError, RecursionError):
            raise InputError("the request is not a JSON object") from None
        limits.check(str(given.get("name")), "bytes", len(data), limits.FILE_BYTES)
        return Asked(given, data)

    def answer(name: str, body: bytes) -> Response:
        found: Row
        try:
            found = {"answer": ANSWERS[name](bench, asked(name, body))}
        except (Conflict, Stopped) as error:
            found = {"refusal": str(error)}
        except (InputError, OSError) as error:
            found = {"refusal": cause_of(error)}
        except Exception as error:
            traceback.print_exc()
            found = {"refusal": fault(error)}
        # A refusal is an answer like any other: the page shows it, and the browser need not log it.
        return Response(json.dumps(found | {"state": bench.state()}), media_type="application/json")

    async def api(request: Request) -> Response:
        if (name := request.path_params["name"]) not in ANSWERS:
            return Response(status_code=404)
        try:
            body = await _body(request, JSON_BYTES + limits.FILE_BYTES * (name in WITH_FILES))
        except ClientDisconnect:
            return Response(status_code=400)
        return await run_in_threadpool(answer, name, body)

    async def asset(request: Request) -> Response:
        path = assets.get(request.path_params["name"])
        return FileResponse(path, media_type=TYPES[path.suffix]) if path else Response(status_code=404)

    async def index(request: Request) -> Response:
        return HTMLResponse(page)

    routes = [
        Route("/", index),
        Route(f"/{key}/static/{{name}}", asset),
        Route(f"/{key}/api/{{name}}", api, methods=["POST"]),
    ]
    return Guard(Starlette(routes=routes), key, port)


class _Server(uvicorn.Server):
    engine: Engine

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.engine.close()  # or the server would wait for its work
        super().handle_exit(sig, frame)


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        raise InputError(f"--port {port}: it is in use, or reserved; choose another, or 0 for any") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(study: Path, port: int, browser: bool, say: Callable[[str], None]) -> None:
    """Until Ctrl-C. A path that is no file and does not end in .toml is a study's folder."""
    is_file = study.is_file() or (study.suffix == ".toml" and not study.is_dir())
    path = study if is_file else study / "study.toml"
    with _listening(port) as listener:
        engine = Engine()
        try:
            from stillroom.app.bench import Bench  # which takes a while, and so does the engine's start

            bench, key, port = Bench(path, engine), secrets.token_urlsafe(24), listener.getsockname()[1]
            bench.open()
            config = uvicorn.Config(
                application(bench, key, port), log_level="error", lifespan="off", ws="none"
            )
            server, address = _Server(config), f"http://127.0.0.1:{port}/?key={key}"
            server.engine = engine
            say(f"The workbench of {path.absolute()} is at\n\n  {address}\n\nCtrl-C ends it.")
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.run([listener])
        finally:
            engine.close()
