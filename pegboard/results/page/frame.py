"""A page in one file, and its parts. Any text that is not `Html` is escaped."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

_HERE = Path(__file__).parent
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
PLOT_START = '<div class="plot">'


class Html(str):
    """Markup that is safe as it stands."""


def tag(name: str, *parts: object, style: str = "") -> Html:
    """`style` is a class of `page.css`. None shows as a dash."""
    inner = "".join(
        part if isinstance(part, Html) else "\N{EN DASH}" if part is None else escape(str(part))
        for part in parts
    )
    opening = f'{name} class="{escape(style)}"' if style else name
    return Html(f"<{opening}>{inner}</{name}>")


def link(path: str, text: str) -> Html:
    """To a file beside the page."""
    return Html(f'<a href="./{quote(path)}">{escape(text)}</a>')


def section(heading: str, *parts: object) -> Html:
    return tag("section", tag("h2", heading), *parts)


def note(text: str) -> Html:
    return tag("p", text, style="note")


def beside(*parts: Html) -> Html:
    return tag("div", *parts, style="beside")


def bullets(items: Iterable[object]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def tiles(figures: Mapping[str, object]) -> Html:
    shown = (tag("div", tag("dt", name), tag("dd", value)) for name, value in figures.items())
    return tag("dl", *shown, style="tiles")


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], words: int = 1) -> Html:
    """The first `words` columns hold words, and the others numbers."""

    def row(cell: str, values: Sequence[object]) -> Html:
        cells = (tag(cell, one, style="word" * (at < words)) for at, one in enumerate(values))
        return tag("tr", *cells)

    body = tag("tbody", *(row("td", values) for values in rows))
    return tag("div", tag("table", tag("thead", row("th", columns)), body), style="wide")


def page(title: str, subtitle: str, *parts: Html) -> bytes:
    """It asks for nothing outside itself. Only a page with a plot carries the library."""
    body = tag("main", tag("header", tag("h1", title), note(subtitle)), *parts)
    text = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"{tag('title', title)}<style>{(_HERE / 'page.css').read_text('utf-8')}</style></head>"
        f"<body>{body}\n"
    )
    pieces = [text.encode(errors="backslashreplace")]
    if PLOT_START in body:
        for script in (_plotly(), _HERE / "page.js"):
            pieces += [b"<script>", script.read_bytes(), b"</script>\n"]
    return b"".join([*pieces, b"</body></html>\n"])


def _plotly() -> Path:
    """Only its script is used, so the Python package is found and never imported."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise FileNotFoundError(2, "the package plotly is not installed")
    return Path(spec.origin).with_name("package_data") / "plotly.min.js"
