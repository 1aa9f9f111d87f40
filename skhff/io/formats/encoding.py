"""Bytes to text."""

import codecs
import re

from skhff.io.labels import is_time_name

_CODE_PAGES = ("cp1251", "cp932", "gbk", "cp949", "big5", "cp1253", "koi8-r", "cp866")
_ENOUGH = 80  # bytes outside ASCII, below which a detector only guesses
# Western text has accents and signs, but not three in a row, nor a word of nothing else.
_FOREIGN = re.compile(rb"[\x80-\xff]{3}|(?<![A-Za-z])[\xc0-\xff]{2}(?![A-Za-z])")


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = encoding or _find_encoding(data)
    try:
        text = data.decode(encoding)
    except (LookupError, UnicodeDecodeError) as error:
        raise ValueError(f"It is not {encoding} text ({error}). Set the encoding option.") from None
    if "\0" in text.rstrip("\0"):
        raise ValueError("It is not a text file, nor of a known format. Export it as CSV or xlsx.")
    return text.rstrip("\0\x1a"), encoding


def _find_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:2000]
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.8 * len(zeros):
            return name
    if _decodes(data, "utf-8"):
        return "utf-8"
    if _FOREIGN.search(data) and b"\0" not in data.rstrip(b"\0"):
        return _code_page(data)
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"


def _code_page(data: bytes) -> str:
    """That in which a word for time appears, or that a detector finds in enough text."""
    words = b"\n".join([line for line in data.splitlines() if not line.isascii()][:1000])[:100_000]
    readings = {page: words.decode(page, "ignore") for page in _CODE_PAGES if _decodes(data, page)}
    for page, text in readings.items():
        if any(is_time_name(word) for word in re.findall(r"[^\W\x00-\x7f]+", text)):
            return page
    if sum(byte > 127 for byte in words) >= _ENOUGH:
        from charset_normalizer import from_bytes

        guess = from_bytes(words).best()
        if guess and _decodes(data, guess.encoding) and "0,".encode(guess.encoding) == b"0,":
            return guess.encoding
    readings = {"cp1252": words.decode("latin-1")} | readings
    shown = ", ".join(f"{text[:24]!r} in {page}" for page, text in list(readings.items())[:4])
    raise ValueError(
        f"It has too little text to tell its code page: it reads {shown}. Set the encoding option."
    )


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
