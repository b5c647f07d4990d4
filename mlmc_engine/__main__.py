"""`python -m mlmc_engine` is `mlmc`, for a checkout that is not installed."""

import sys

from mlmc_engine.cli import main

sys.exit(main())
