import sys

from excel.setup.commands import main

if __name__ == "__main__":
    sys.exit(main())
