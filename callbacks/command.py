"""The dashboard's command line: its flags, and the server's start and stop."""

import argparse
import ipaddress
import logging
import re
import sys
from collections.abc import Sequence

from callbacks import serving
from callbacks.addresses import plain_address
from callbacks.application import create_app
from mlmc_engine.cli import console
from mlmc_engine.jobs import options
from mlmc_engine.jobs.errors import ServiceError
from mlmc_engine.jobs.service import Service

_ORIGIN = r"(https?://(?:\*\.)?[a-z0-9-]+(?:\.[a-z0-9-]+)*(?::\d{1,5})?)"


def main(argv: Sequence[str] | None = None) -> int:
    console.spell_out_missing_characters()
    args = _parse(argv)
    options.behave_as_daemon(logging.WARNING)
    try:
        with serving.listen(args.host, args.port) as listener:
            service = Service(args.data_dir, args.workers, args.redis_url, args.idle_surfaces)
            local_only = serving.is_loopback(listener) and not args.trusted_proxy
            app = create_app(service, args.path_prefix, local_only, args.frame_origin)
            with service:
                print(f"Serving on {serving.address_of(listener)}{args.path_prefix}/")
                print(f"Results are kept in {args.data_dir}. Ctrl-C stops.", flush=True)
                serving.serve(app.server, listener, args.path_prefix, args.trusted_proxy)
    except ServiceError as error:
        print(f"mlmc-dashboard: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        pass
    return 0


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = console.Parser(prog="mlmc-dashboard", description="Serve the dashboard.")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="0.0.0.0 serves the network, and :: does so over IPv6 too (default: %(default)s)",
    )
    parser.add_argument(
        "--port",
        type=options.whole_number(0, 65535),
        default=8050,
        help="0 picks a free one (default: %(default)s)",
    )
    options.add_data_dir(parser)
    options.add_workers(parser, fewest=0)
    options.add_redis_url(parser, required=False)
    parser.add_argument(
        "--no-idle-surfaces",
        dest="idle_surfaces",
        action="store_false",
        help="compute a fluid's equation of state only when someone asks for it",
    )
    parser.add_argument(
        "--path-prefix",
        type=_path_prefix,
        default="",
        metavar="PATH",
        help="where a reverse proxy shows the page, such as /mlmc",
    )
    parser.add_argument(
        "--trusted-proxy",
        type=_proxy_address,
        metavar="ADDRESS",
        help="the IP address of the reverse proxy whose X-Forwarded headers are believed, or *",
    )
    parser.add_argument(
        "--frame-origin",
        type=_origin,
        action="extend",
        nargs="+",
        default=[],
        metavar="ORIGIN",
        help="a site that may show the page in a frame, such as https://courses.example.edu",
    )
    args = parser.parse_args(argv)
    if args.workers == 0 and not args.redis_url:
        parser.error("--workers 0 needs --redis-url, or nothing would compute")
    return args


def _path_prefix(text: str) -> str:
    prefix = f"/{text.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, flags=re.ASCII):
        raise argparse.ArgumentTypeError(f"{text!r} is not a plain path such as /physics/mlmc")
    return prefix


def _origin(text: str) -> str:
    """A course page's whole address will do. Nothing but its origin reaches the header."""
    found = re.fullmatch(_ORIGIN + r"(?:[/?#]\S*)?", text.strip().lower(), flags=re.ASCII)
    if not found:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not an origin such as https://courses.example.edu"
        )
    return found[1]


def _proxy_address(text: str) -> str:
    try:
        return text if text == "*" else plain_address(str(ipaddress.ip_address(text)))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not an IP address or *") from None
