"""The dashboard: `python app.py`, or `mlmc-dashboard` once installed.

Dash and the engine take a second to import, so they wait until Ctrl-C is taken care of.
"""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mlmc_engine.cli.interrupts import exit_quietly_on_ctrl_c

if TYPE_CHECKING:
    from dash import Dash

    from mlmc_engine.jobs.service import Service


def create_app(service: "Service", prefix: str = "", local_only: bool = True) -> "Dash":
    from callbacks import application

    return application.create_app(service, prefix, local_only)


@exit_quietly_on_ctrl_c()
def main(argv: Sequence[str] | None = None) -> int:
    from callbacks import command

    return command.main(argv)


if __name__ == "__main__":
    sys.exit(main())
