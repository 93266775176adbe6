"""Who may use the server: only a browser that has the key, on a page of the server's own."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    # Plotly styles its elements inline, and saves a picture by way of a blob.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data: blob:; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The first page has the key in its query, and all else has it as the first part of its path.

    A cookie would also go to any other server on this machine.
    """

    def __init__(self, app: ASGIApp, key: str, port: int) -> None:
        self.app, self.key = app, key
        self.hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]

    def _refusal(self, request: HTTPConnection) -> str:
        path, hosts = request.scope["path"], request.headers.getlist("host")
        if len(hosts) != 1 or hosts[0] not in self.hosts:
            return "The workbench answers only under the address that it printed."
        if any(origin != f"http://{hosts[0]}" for origin in request.headers.getlist("origin")):
            return "The workbench answers only its own page."
        given = (
            request.query_params.get("key", "") if path == "/" else path.removeprefix("/").partition("/")[0]
        )
        if not secrets.compare_digest(given.encode(errors="replace"), self.key.encode()):
            return "Open the whole address that `stillroom open` printed, with its key. Each start has a new one."
        return ""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = self._refusal(HTTPConnection(scope))
        await (PlainTextResponse(refusal, 403) if refusal else self.app)(scope, receive, with_headers)
