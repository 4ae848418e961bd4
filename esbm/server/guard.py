"""The first thing that every request meets: is it meant for this server, and from its own pages?"""

from __future__ import annotations

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from esbm.server.settings import Access, is_loopback

HEALTH = "/_stcore/health"

# Streamlit needs inline scripts and styles, and WebAssembly. Nothing may come from another host.
POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'wasm-unsafe-eval' blob:; "
    "style-src 'self' 'unsafe-inline'; object-src 'none'; base-uri 'self'; form-action 'self'; "
    "frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-DNS-Prefetch-Control": "off",
}
HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")


def is_health_check(scope: Scope) -> bool:
    return scope["path"] == HEALTH and scope.get("method") in ("GET", "HEAD")


async def refuse(response: Response, scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close", "code": 1008})
    else:
        await response(scope, receive, send)


class Guard:
    """Rejects foreign Host and Origin headers, and adds the security headers to each response."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access
        self._public_host = urlsplit(access.public_url or "").netloc
        self._https = (access.public_url or "").startswith("https:")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._protect(message, scope)
            await send(message)

        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        own = origin in (None, f"http://{host}", f"https://{host}", self.access.public_url)
        if not (own and self._answers_to(host, scope)):
            text = "This server does not answer to that address. Open the one that it printed."
            return await refuse(PlainTextResponse(text, 403), scope, receive, send_guarded)
        if origin:
            # If these two differ, as behind some proxies, Streamlit asks an outside service for
            # the machine's address.
            scope = {**scope, "headers": list(scope["headers"])}
            MutableHeaders(scope=scope)["host"] = urlsplit(origin).netloc
        return await self.app(scope, receive, send_guarded)

    def _answers_to(self, host: str, scope: Scope) -> bool:
        access, match = self.access, HOST.fullmatch(host)
        local = match is not None and is_loopback(match[1] or match[2])
        if not (access.token or access.login):
            # The socket's own address tells if another launcher has bound more than loopback.
            return local and is_loopback((scope.get("server") or [None])[0])
        if is_health_check(scope) or local:
            return True
        if access.public_url:
            return host == self._public_host
        # Its names are unknown. A page under a hostile name gains nothing, as it has no cookie.
        return match is not None and not is_loopback(access.address)

    def _protect(self, message: Message, scope: Scope) -> None:
        headers = MutableHeaders(scope=message)
        headers.update(HEADERS)
        if not scope["path"].startswith("/static/"):
            headers["Cache-Control"] = "no-store"  # or downloads would outlive a deleted case
        if self._https or scope["scheme"] == "https":
            message["headers"] = [
                (name, value + b"; Secure" if _lacks_secure(name, value) else value)
                for name, value in headers.raw
            ]


def _lacks_secure(name: bytes, value: bytes) -> bool:
    return name == b"set-cookie" and b"; secure" not in value.lower()
