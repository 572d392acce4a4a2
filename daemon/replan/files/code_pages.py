"""Finds the code page of a file that is not UTF-8. A shift has few words beyond ASCII, too few for statistics alone."""

import re
import unicodedata
from collections.abc import Callable
from itertools import islice, pairwise

from replan.files.faults import FileError, Report, quoted

_SAMPLE_LINES, _LONGEST_LINE = 300, 10_000
_MANY = 12
"""So many distinct characters rule out that Chinese text reads as Korean by chance."""

_WORD = re.compile(rb"(?:[A-Za-z\x80-\xff]|(?<=[\x80-\xff])[@\[-`{-~])+")
_SIGNS = "\xa0€£°§µ²³½¼¾×±«»„“”\u2018\u2019\u2013\u2014…•·©®™ºª¿¡´№"  # noqa: RUF001
_WESTERN = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöéü", "æøåé")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ", "áäčďéíĺľňóôŕšťúýž"),
    "cp1254": ("çğıöşüâi\u0307",),  # noqa: RUF001
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}


def decode_legacy(content: bytes, report: Report, place: str) -> str:
    """Raises FileError where the text reads well in several code pages or in none."""
    lines = islice((line[:_LONGEST_LINE] for line in content.splitlines() if not line.isascii()), _SAMPLE_LINES)
    raw = list(dict.fromkeys(word for line in lines for word in _WORD.findall(line) if not word.isascii()))[:2000]
    if any(_decoded([word], "utf-8") and not re.fullmatch(rb"([\x80-\xff]{2}){1,2}", word) for word in raw):
        cause = "the file is UTF-8, but this line has a character in another encoding; type it again"
        raise FileError.of(report.name, cause, place)
    readings = {page: words for page in (*_ALPHABETS, *_SCRIPTS) if (words := _decoded(raw, page))}
    pages = _latin(readings) or [page for page, fits in _SCRIPTS.items() if page in readings and fits(readings[page])]
    if "cp949" in pages and len(set("".join(readings["cp949"]))) >= _MANY:
        pages = ["cp949"]
    if len(pages) == 1 and (text := _decoded([content], pages[0])):
        example = quoted(max(readings[pages[0]][:5], key=len))
        report.note(
            f"The file is not UTF-8, and is read as {pages[0]}, as in {example}. If that is wrong, set the encoding."
        )
        return text[0]
    examples = ", ".join(f"{page} ({quoted(readings[page][0])})" for page in pages)
    cause = f"the file is not UTF-8, and its encoding is unclear{examples and f': it may be {examples}'}"
    raise FileError.of(report.name, f"{cause}; set the encoding, or save it as 'CSV UTF-8'", place)


def _decoded(words: list[bytes], page: str) -> list[str]:
    try:
        return [word.decode(page) for word in words]
    except UnicodeDecodeError:
        return []


def _foreign(word: str) -> str:
    return "".join(character for character in word if not character.isascii() and character not in _SIGNS)


def _is_cased(word: str) -> bool:
    """No foreign capital stands next to a small letter inside the word, and no sign but an apostrophe or a space."""
    pairs = [pair for pair in map("".join, pairwise(word)) if not pair.isascii()]
    stray = any(a.islower() and b.isupper() for a, b in map(tuple, pairs)) or any(
        a.isalpha() and b.isupper() and not b.isascii() and c.islower()
        for a, b, c in zip(word, word[1:], word[2:], strict=False)
    )
    return not stray and not any(sign in word[1:-1] for sign in "£°§µ²³½¼¾±„“”•©®™ºª¿¡№")


def _latin(readings: dict[str, list[str]]) -> list[str]:
    """The pages in which all words fit one language. The usual one wins a tie, and needs only letters to stand in."""

    def latin(word: str) -> bool:
        letters = _foreign(word)
        alone = len(letters) > 1 and not re.search("[A-Za-z]", word)
        return _is_cased(word) and not alone and all("LATIN" in unicodedata.name(c, "") for c in letters)

    pages = [page for page in _ALPHABETS if page in readings and all(map(latin, readings[page]))]
    fitting: dict[str, str] = {}
    for page in pages:
        text = " ".join(readings[page])
        # Portuguese has its "õ" before an "e"; elsewhere it is a Hungarian letter in the wrong page.
        if not re.search("õ(?!e)", text) and any(set(_foreign(text).lower()) <= set(a) for a in _ALPHABETS[page]):
            fitting.setdefault(text, page)
    found = list(fitting.values()) or [page for page in pages if page == "cp1252"]
    return ["cp1252"] if "cp1252" in found else found


def _in_script(pattern: str, page: str = "") -> Callable[[list[str]], bool]:
    """True where nine characters in ten match the pattern, or with `page`, where their first bytes in it do."""

    def fits(words: list[str]) -> bool:
        characters = [c.encode(page, "replace").decode("latin-1") if page else c for c in _foreign("".join(words))]
        return 0 < 0.9 * len(characters) <= sum(bool(re.match(pattern, c)) for c in characters)

    return fits


def _cyrillic(words: list[str]) -> bool:
    lettered = [word for word in words if len(_foreign(word)) > 3]
    return (
        _in_script("[\u0400-\u0491]")(words)
        and any(word[0].isupper() for word in words)
        and all(_is_cased(word) and not (_foreign(word) and re.search("[A-Za-z]", word)) for word in words)
        and all(
            re.search("[\u0430\u0435\u0438\u043e\u0443\u044b\u044d-\u044f\u0451\u0456]", w.lower()) for w in lettered
        )
    )


def _greek(words: list[str]) -> bool:
    """Most Greek words in small letters have one accent, and none ends in the sigma of a word's middle."""
    small = [word for word in words if len(word) > 3 and not word.isupper()]
    accented = [word for word in small if len(re.findall("[\u0386-\u038f\u03ac-\u03af\u03cc-\u03ce]", word)) == 1]
    fits = _in_script("[\u0386-\u03ce]")(words) and not any(word.endswith("\u03c3") for word in small)
    return fits and 0 < 0.7 * len(small) <= len(accented)


_SCRIPTS: dict[str, Callable[[list[str]], bool]] = {
    "cp1251": _cyrillic,
    "cp1253": _greek,
    "gbk": _in_script("[\xa1\xa3\xb0-\xd7][\xa1-\xfe]", "gbk"),
    "cp932": _in_script("[\x81-\x83\x88-\x98].", "cp932"),
    "cp949": _in_script("[\xa1\xa3\xb0-\xc8][\xa1-\xfe]", "cp949"),
    "cp950": _in_script("[\xa1\xa4-\xc6].", "cp950"),
}
"""The East Asian pages are told apart by the ranges of their common characters."""
