import sys

from aimk._cli import run_command

sys.exit(run_command())
