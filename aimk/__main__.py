import sys

from aimk._cli.main import main

sys.exit(main())
