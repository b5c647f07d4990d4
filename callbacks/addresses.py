"""One spelling for each IP address, so that limits and trust go to the right machine.

A socket that takes both IPv4 and IPv6, ours or a proxy's, writes a.b.c.d as ::ffff:a.b.c.d.
waitress would not know its trusted proxy by that name, and in X-Forwarded-For it would take
a.b.c.d for a port, leaving every IPv4 client with the address ::ffff.
"""

import ipaddress
import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


def plain_address(text: str) -> str:
    """An IPv6 address in its usual form, or the IPv4 one that it maps. Other text is unchanged."""
    bracketed = re.fullmatch(r"\[(.*)\](:\d+)?", text)
    try:
        address = ipaddress.IPv6Address(bracketed[1] if bracketed else text)
    except ValueError:
        return text
    return str(address.ipv4_mapped or address)


def with_plain_addresses(application: WSGIApplication) -> WSGIApplication:
    def respell(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        for key in environ.keys() & {"REMOTE_ADDR", "HTTP_X_FORWARDED_FOR"}:
            hops = environ[key].split(",")
            environ[key] = ",".join(plain_address(hop.strip(' \t"')) for hop in hops)
        return application(environ, start_response)

    return respell
