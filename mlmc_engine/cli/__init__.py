"""The `mlmc` command."""

from collections.abc import Sequence

from mlmc_engine.cli.interrupts import exit_quietly_on_ctrl_c


@exit_quietly_on_ctrl_c()
def main(argv: Sequence[str] | None = None) -> int:
    from mlmc_engine.cli import commands  # slow, so it waits until Ctrl-C is taken care of

    return commands.main(argv)
