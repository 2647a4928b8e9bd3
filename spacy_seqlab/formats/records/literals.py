"""A list or an object in a cell, as JSON, Python or NumPy prints it. Nothing is evaluated."""

import re
from typing import Any

from spacy_seqlab.formats.records.parsing import MAX_DEPTH

_PIECE = re.compile(
    r"""(?P<skip> [\s,:]+ | dtype=[^)]* )
      | (?P<open> (?:array|list|np\.\w+)?\( | [\[{] )
      | (?P<close> [\]})] )
      | (?P<string> u?'[^'\\]*(?:\\.[^'\\]*)*' | u?"[^"\\]*(?:\\.[^"\\]*)*" )
      | (?P<bare> [^\s,:'"\[\]{}()]+ )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|.)")
_CHARACTERS = dict(zip("ntrbf\\'\"/", "\n\t\r\b\f\\'\"/", strict=True))
_CONSTANTS = {"none": None, "null": None, "nan": None, "true": True, "false": False}
_INTEGER = re.compile(r"-?[0-9]{1,15}(?:\.0?)?")
_CLOSERS = {"[": "]", "{": "}", "(": ")"}


def parse_literal(cell: str) -> Any:
    """Raises `ValueError` with the cause. NumPy writes no commas, so none is required."""
    stack: list[tuple[str, list[Any]]] = [("", [])]
    position = 0
    while piece := _PIECE.match(cell, position):
        position, text = piece.end(), piece[0]
        if piece.lastgroup == "open":
            if len(stack) > MAX_DEPTH:
                raise ValueError(f"it is nested deeper than the limit of {MAX_DEPTH} levels")
            stack.append((text, []))
        elif piece.lastgroup == "close":
            opener, items = stack.pop()
            if _CLOSERS.get(opener[-1:]) != text:
                raise ValueError(f'"{text}" closes nothing')
            stack[-1][1].append(_closed(opener, items))
        elif piece.lastgroup == "string":
            stack[-1][1].append(_unescaped(text.removeprefix("u")[1:-1]))
        elif piece.lastgroup == "bare":
            stack[-1][1].append(_bare(text))
    if position < len(cell) or len(stack) > 1 or len(stack[0][1]) != 1:
        raise ValueError("its brackets or quotation marks do not pair up")
    return stack[0][1][0]


def _closed(opener: str, items: list[Any]) -> Any:
    if opener == "{":
        if len(items) % 2 or not all(isinstance(key, str) for key in items[::2]):
            raise ValueError("an object's keys and values do not pair up")
        return dict(zip(items[::2], items[1::2], strict=True))
    # `array([...])` and `np.int64(3)` only wrap a value.
    return items[0] if len(opener) > 1 and items else items


def _bare(text: str) -> Any:
    if text == "...":
        raise ValueError('NumPy cut it short with "..."')
    if _INTEGER.fullmatch(text):
        return int(float(text))
    return _CONSTANTS.get(text.lower(), text)


def _unescaped(text: str) -> str:
    if "\\" not in text:
        return text
    text = _ESCAPE.sub(
        lambda m: chr(int(m[1][1:], 16)) if len(m[1]) > 1 else _CHARACTERS.get(m[1], m[0]), text
    )
    # JSON writes an emoji as two escapes.
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")
