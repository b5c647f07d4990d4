"""Memory for what can be recomputed: figures, exports, and the compressed script bundles."""

import gzip
import hashlib
import io
import threading
from typing import Any, NamedTuple

from dash import Dash
from dash.fingerprint import check_fingerprint
from flask import Flask, Response, request, send_file
from flask_caching import Cache
from flask_caching.backends import SimpleCache
from flask_compress import Compress

ENTRIES = 300  # a few for each member of a class
FINGERPRINTED_SECONDS = 365 * 24 * 3600  # the address changes with the content
PLAIN_SECONDS = 3600  # after which the browser asks whether its copy is still good


class _Unchanged:
    """Stands in for the cache's pickling, which costs more than most of the values do."""

    def dumps(self, value: Any) -> Any:
        return value

    loads = dumps


class SharedCache(SimpleCache):
    """Hands every caller the same object, which they must not change."""

    serializer: Any = _Unchanged()


def make_cache(server: Flask) -> Cache:
    config = {"CACHE_TYPE": f"{__name__}.SharedCache", "CACHE_THRESHOLD": ENTRIES}
    return Cache(server, config=config)


class Bundle(NamedTuple):
    packed: bytes
    mimetype: str | None
    etag: str


def compress(app: Dash) -> None:
    """Compress replies lightly as they go, and each of Dash's bundles well and only once."""
    server = app.server
    server.config.update(COMPRESS_LEVEL=1, COMPRESS_BR_LEVEL=1, COMPRESS_ZSTD_LEVEL=1)
    # Or a browser that holds a script or a style sheet would be sent it again at every visit.
    server.config["COMPRESS_STREAMING_ENDPOINT_CONDITIONAL"] = ["_dash_assets.static"]
    Compress(server)
    endpoint = next(name for name in server.view_functions if "_dash-component-suites" in name)
    serve_plain = server.view_functions[endpoint]
    # Not in the evicting cache: a busy class must not push out what every newcomer needs.
    bundles: dict[tuple[str, str], Bundle] = {}
    packing = threading.Lock()

    def serve(package_name: str, fingerprinted_path: str) -> Response:
        if not request.accept_encodings["gzip"]:
            return serve_plain(package_name, fingerprinted_path)
        path, fingerprinted = check_fingerprint(fingerprinted_path)
        key = (package_name, path)
        if key not in bundles:
            with packing:
                if key not in bundles:
                    plain = serve_plain(package_name, fingerprinted_path)
                    if plain.status_code != 200:
                        return plain
                    bundles[key] = _pack(plain)
        return _send(bundles[key], FINGERPRINTED_SECONDS if fingerprinted else PLAIN_SECONDS)

    server.view_functions[endpoint] = serve


def _pack(plain: Response) -> Bundle:
    packed = gzip.compress(plain.get_data(), compresslevel=6, mtime=0)
    return Bundle(packed, plain.mimetype, hashlib.sha256(packed).hexdigest()[:32])


def _send(bundle: Bundle, max_age: int) -> Response:
    # As a file, which waitress sends without making a copy for each connection.
    file = io.BytesIO(bundle.packed)
    response = send_file(file, bundle.mimetype, etag=bundle.etag, max_age=max_age)
    response.headers["Content-Encoding"] = "gzip"
    return response
