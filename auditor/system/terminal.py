"""Output that stays readable where the terminal is not Unicode, as in a legacy Windows code page."""

import codecs
import io
import sys
import unicodedata

_ERROR_HANDLER = "auditor.stand_ins"
_STAND_INS = {
    "\N{SECTION SIGN}": "sec. ",
    "\N{MULTIPLICATION SIGN}": "x",
    "\N{DIVISION SIGN}": "/",
    "\N{MINUS SIGN}": "-",
    "\N{PLUS-MINUS SIGN}": "+/-",
    "\N{SQUARE ROOT}": "sqrt",
    "\N{N-ARY SUMMATION}": "sum",
    "\N{GREEK CAPITAL LETTER SIGMA}": "sum",
    "\N{SUPERSCRIPT TWO}": "^2",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{NOT EQUAL TO}": "<>",
    "\N{ALMOST EQUAL TO}": "~",
    "\N{RIGHTWARDS ARROW}": "->",
    "\N{LEFTWARDS ARROW}": "<-",
    "\N{HYPHEN}": "-",
    "\N{NON-BREAKING HYPHEN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "--",
    "\N{LEFT SINGLE QUOTATION MARK}": "'",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT DOUBLE QUOTATION MARK}": '"',
    "\N{RIGHT DOUBLE QUOTATION MARK}": '"',
    "\N{BULLET}": "*",
    "\N{MIDDLE DOT}": "*",
    "\N{FRACTION SLASH}": "/",
    "\N{CENT SIGN}": " cents",
    "\N{CHECK MARK}": "ok",
}


def prepare_streams() -> None:
    """Standard output and standard error write a stand-in for each character that they cannot encode."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_ERROR_HANDLER)


def as_shown(text: str) -> str:
    """The text as standard output will show it. A table must know this before it measures its columns."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _ERROR_HANDLER).decode(encoding)


def _stand_in(character: str) -> str:
    """Our own signs have a spelling, and a letter loses its accent. Anything else is named by its code point."""
    if character.isascii():
        return character
    if character in _STAND_INS:
        return _STAND_INS[character]
    if unicodedata.combining(character):
        return ""
    plainer = unicodedata.normalize("NFKD", character)
    return "".join(map(_stand_in, plainer)) if plainer != character else f"[U+{ord(character):04X}]"


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


codecs.register_error(_ERROR_HANDLER, _replace)
