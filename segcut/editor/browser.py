"""Opening the page without showing its address to the machine's other users."""

import html
import os
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

FORWARDING_PAGE = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={0}">
<title>segcut</title>
<a href="{0}">Open the editor</a>
"""


def in_sight() -> Path | None:
    """Ubuntu's browsers are Snaps, which see the home folder but have a /tmp of their own."""
    home = Path("~").expanduser()
    return home if (home / "snap").is_dir() and os.access(home, os.W_OK) else None


@contextmanager
def browsing(address: str) -> Iterator[None]:
    """Open the address by way of a private file, which lasts as long as the block.

    The address holds the token, and anyone can read a browser's command line.
    """
    with TemporaryDirectory(prefix="segcut-", dir=in_sight()) as folder:  # only ours to enter
        page = Path(folder, "editor.html")
        page.touch(0o600)
        page.write_text(FORWARDING_PAGE.format(html.escape(address)), "utf-8")
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()
        yield
