"""The `lmc` command, as pip installs it."""

import signal
import sys

from . import _core


def main() -> int:
    # Python's own handler would wait for the command to finish.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return 0 if _core.run_command(["lmc", *sys.argv[1:]]) else 2
