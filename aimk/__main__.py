import sys

from aimk._cli import main

sys.exit(main())
