"""The paper's books and an invented fund, as files to start from."""

from pathlib import Path

EXAMPLES = Path(__file__).parent
PAPER_CASH = 100_480_000.0  # It gives the paper's book net assets of 100 million.
