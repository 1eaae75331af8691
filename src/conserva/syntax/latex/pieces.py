r"""A formula in pieces: `cases`, or an array behind a brace."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from conserva.syntax.latex.cleaning import THIN, WIDE
from conserva.syntax.latex.tokens import SPACE, Stream, Token, spelled
from conserva.syntax.tree import Node, Unreadable

OPENS_PIECES = re.compile(r"\\begin\{d?cases\*?\}")
_FILLERS = (SPACE, THIN, WIDE, ",", ".", ";", ":", "$")
_INTRODUCES = re.compile(r"(if|for( all)?|when)?")
_ELSEWHERE = re.compile(r"otherwise|else(where)?|o\.?w")


def read_pieces(opener: Token, stream: Stream, parse: Callable[[Sequence[Token]], Node]) -> Node:
    """The call of `Piecewise` that the environment stands for."""
    closer = opener.text.replace("begin", "end", 1)
    rows: list[list[list[Token]]] = [[[]]]
    while (token := stream.take()) is not None and token.text != closer:
        if token.text == r"\\":
            rows.append([[]])
        elif token.text == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(token)
    filled = ([cell for cell in map(_trimmed, row) if cell] for row in rows)
    pieces = [_piece(row, parse) for row in filled if row]
    if token is None or not pieces:
        raise Unreadable(f"this {opener.text} has no pieces, or is never closed", opener.at)
    return Node("apply", opener.at, "Piecewise", tuple(pieces))


def _piece(cells: list[list[Token]], parse: Callable[[Sequence[Token]], Node]) -> Node:
    value, at = cells[0], cells[0][0].at
    stream = Stream.of([token for cell in cells[1:] for token in cell])
    words = ""
    if text := stream.accept(r"\text"):
        words = _words(stream.argument(text))
    condition = _trimmed(list(iter(stream.take, None)))
    if _ELSEWHERE.fullmatch(words) and not condition:
        return Node("group", at, "(", (parse(value), Node("name", at, "otherwise")))
    if not condition or not _INTRODUCES.fullmatch(words):
        raise Unreadable("the condition of this piece is not read", at)
    return Node("group", at, "(", (parse(value), _joined(condition, parse)))


def _joined(condition: list[Token], parse: Callable[[Sequence[Token]], Node]) -> Node:
    """Relations with the word "and" between them."""
    stream, parts, own = Stream.of(condition), list[Node](), list[Token]()
    while token := stream.take():
        if token.text != r"\text":
            own.append(token)
        elif _words(argument := stream.argument(token)) == "and" and _trimmed(own):
            parts += [parse(_trimmed(own)), Node("word", token.at, "and")]
            own = []
        else:
            own += [token, token._replace(text="{"), *argument, token._replace(text="}")]
    if not (parts and _trimmed(own)):
        return parse(condition)
    return Node("clauses", condition[0].at, "", (*parts, parse(_trimmed(own))))


def _words(tokens: Sequence[Token]) -> str:
    return spelled(tokens).replace(THIN, SPACE).strip(" ,.")


def _trimmed(tokens: list[Token]) -> list[Token]:
    kept = [n for n, token in enumerate(tokens) if token.text not in _FILLERS]
    return tokens[kept[0] : kept[-1] + 1] if kept else []
