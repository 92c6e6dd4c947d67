"""These tests change the registry and the user's folders, so they run only in a Wine prefix."""

from tests.support.system import IS_WINE

collect_ignore_glob = [] if IS_WINE else ["test_*.py"]
