"""One HTML file with all views and their data. The workbench serves the same file, and sends the data later."""

import base64
import hashlib
import html
import json
import math
from pathlib import Path, PurePath
from typing import Any

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<link rel="icon" href="data:,">
<title>Syncline: {title}</title>
<style>{style}</style>
<script type="importmap" nonce="{nonce}">{modules}</script>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="data">{data}</script>
<script type="module" nonce="{nonce}">import "views/app.js";</script>
</body>
</html>
"""
_POLICY = "default-src 'none'; script-src 'nonce-{}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'"
_MODULE = "data:text/javascript;base64,"
DIGITS = 4


def page(title: str, data: dict[str, Any]) -> bytes:
    folder = Path(__file__).with_name("views")
    # A page that is opened from disk may not load other files, so each module gets an address that holds its text.
    modules = {
        f"views/{path.relative_to(folder).as_posix()}": _MODULE + base64.b64encode(path.read_bytes()).decode()
        for path in sorted(folder.rglob("*.js"))
    }
    text = as_json(data).replace("<", "\\u003c")
    nonce = hashlib.sha256(text.encode()).hexdigest()[:32]  # No name in the data can know the data's own hash.
    return _PAGE.format(
        policy=_POLICY.format(nonce),
        title=html.escape(title),
        style=folder.joinpath("style.css").read_text(encoding="utf-8"),
        nonce=nonce,
        modules=json.dumps({"imports": modules}),
        data=text,
    ).encode()


def as_json(data: Any) -> str:
    return json.dumps(_rounded(data), separators=(",", ":"), default=str)


def feed_name(feed: str) -> str:
    """A page that is passed around should not show a machine's folders."""
    path = PurePath(feed)
    is_generic = path.stem.lower() in ("feed", "gtfs", "google_transit")
    return path.parent.name if is_generic and path.parent.name else path.stem


def _rounded(value: Any) -> Any:
    """The last digits of a sum depend on the order in which DuckDB's threads finish."""
    if isinstance(value, float):
        return round(value, DIGITS) + 0.0 if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    return list(map(_rounded, value)) if isinstance(value, list | tuple) else value
