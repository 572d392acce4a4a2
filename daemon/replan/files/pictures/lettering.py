"""Fits names into the room that a chart has for them."""

from functools import cache

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

_FALLBACKS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "Microsoft YaHei",
    "Malgun Gothic",
    "PingFang SC",
)


@cache
def families() -> list[str]:
    """The font that comes with matplotlib, then those on this machine that have the scripts it lacks."""
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed), "sans-serif"]


@cache
def _advance(character: str) -> float:
    font = FontProperties(family=families(), size=100)
    with_it, without = (text_to_path.get_text_width_height_descent(t, font, False)[0] for t in (f"|{character}|", "||"))
    return float(with_it - without) / 100


def width(text: str, size: float) -> float:
    return size * sum(map(_advance, text))


def shortened(text: str, size: float, room: float) -> str:
    """Empty where too little of the text would be left to help."""
    if width(text, size) <= room:
        return text
    used, count = width("…", size), 0
    while (used := used + width(text[count], size)) <= room:
        count += 1
    return f"{text[:count].rstrip()}…" if count >= 2 else ""


def wrapped(text: str, size: float, room: float) -> list[str]:
    """One or two lines."""
    words = text.split(" ")
    count = next((n for n in range(len(words), 0, -1) if width(" ".join(words[:n]), size) <= room), 1)
    first = shortened(" ".join(words[:count]), size, room)
    return [line for line in (first, first and shortened(" ".join(words[count:]), size, room)) if line]
