"""`mlmc worker` and `mlmc results`. Heavy imports wait until a command runs."""

import argparse
import logging
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from mlmc_engine.jobs import options


def add_commands(subparsers: Any) -> None:
    worker = subparsers.add_parser("worker", help="compute for a dashboard that uses Redis")
    options.add_redis_url(worker, required=True)
    options.add_workers(worker, fewest=1)
    worker.set_defaults(handler=_work)

    results = subparsers.add_parser("results", help="list, export or prune stored results")
    actions = results.add_subparsers(dest="action", required=True)
    listing = actions.add_parser("list", help="show stored results, oldest first")
    export = actions.add_parser("export", help="write stored results as JSON files")
    export.add_argument("--to", type=Path, required=True, metavar="FOLDER", help="made if missing")
    prune = actions.add_parser(
        "prune", help="delete stored results and their tables; their links stop working"
    )
    prune.add_argument("--all", action="store_true", help="choose every result")
    prune.add_argument("--yes", action="store_true", help="delete; without it, only show")
    for action in (listing, export, prune):
        _add_choice(action)
        action.set_defaults(handler=_manage)


def _add_choice(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ids", nargs="*", metavar="ID", help="only these runs")
    parser.add_argument(
        "--older-than",
        type=options.whole_number(0, 100_000),
        metavar="DAYS",
        help="only results stored more than this many days ago",
    )
    parser.add_argument(
        "--status", choices=["done", "cancelled", "failed", "damaged"], help="only such results"
    )
    options.add_data_dir(parser)


def _manage(args: argparse.Namespace) -> int:
    from mlmc_engine.jobs.upkeep import export, prune, show

    return {"list": show, "export": export, "prune": prune}[args.action](args)


def _work(args: argparse.Namespace) -> int:
    from mlmc_engine.jobs.cluster.connection import connect
    from mlmc_engine.jobs.cluster.worker import Worker

    worker = Worker(connect(args.redis_url), args.workers)
    options.behave_as_daemon(logging.INFO)
    worker.open()
    with suppress(KeyboardInterrupt):
        while True:
            time.sleep(1)  # on Windows, Ctrl-C interrupts a sleep but not a wait for a thread
    worker.close()
    return 0
