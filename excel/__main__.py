import sys

from excel.setup import main

if __name__ == "__main__":
    sys.exit(main())
