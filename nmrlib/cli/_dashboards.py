"""`nmrlib dashboards`."""

import argparse

from nmrlib.server import serve


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, default=8866, help="the first port to try (default: %(default)s)")
    add(
        "--host", default="127.0.0.1", help="the address to listen on (default: this computer only)"
    )
    add("--max-pages", type=int, default=60, help="pages open at once (default: %(default)s)")
    add("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> None:
    if not 0 < args.port < 65536:
        raise ValueError(f"A port lies between 1 and 65535, not {args.port}.")
    if args.max_pages < 1:
        raise ValueError(f"--max-pages must be 1 or more, not {args.max_pages}.")
    serve(args.host, args.port, not args.no_browser, args.max_pages)
