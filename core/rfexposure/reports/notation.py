"""Formulas, from a short notation to a tree that each renderer sets in its own way.

`/` makes a fraction of its two neighbours, `^` and `_` raise and lower, `√` takes a root, and braces group.
A single letter is a variable. A word, a number or text in double quotes stands upright.
"""

import re
from collections.abc import Iterator
from itertools import groupby

from msgspec import Struct


class Atom(Struct, tag="atom"):
    text: str
    is_variable: bool = False


class Fraction(Struct, tag="fraction"):
    top: "Nodes"
    bottom: "Nodes"


class Script(Struct, tag="script"):
    base: "Nodes"
    script: "Nodes"
    is_raised: bool


class Root(Struct, tag="root"):
    body: "Nodes"


class Brackets(Struct, tag="brackets"):
    body: "Nodes"


Node = Atom | Fraction | Script | Root | Brackets
Nodes = list[Node]
GAP = Atom("\u2003\u2003")  # between formulas on one line

_TOKEN = re.compile(r'"[^"]*"|[0-9]+(?:\.[0-9]+)?|[A-Za-z]+|\S')
_EXPONENT_OR_GHZ = re.compile(r"\^([0-9]+(?:\.[0-9]+)?|x)|(?<=f)(G)(?![A-Za-z])")


def parse(notation: str) -> Nodes:
    return _sequence(_TOKEN.findall(notation)[::-1])


def _sequence(tokens: list[str]) -> Nodes:
    """Parses up to the closing bracket. `tokens` is in reverse order, and is consumed."""
    terms: list[Nodes] = []
    while tokens and tokens[-1] not in "})":
        if tokens[-1] == "/":
            tokens.pop()
            terms.append([Fraction(terms.pop(), _term(tokens))])
        else:
            terms.append(_term(tokens))
    del tokens[-1:]
    return [node for term in terms for node in term]


def _term(tokens: list[str]) -> Nodes:
    term = _primary(tokens)
    while tokens and tokens[-1] in "^_":
        is_raised = tokens.pop() == "^"
        term = [Script(term, _primary(tokens), is_raised)]
    return term


def _primary(tokens: list[str]) -> Nodes:
    match token := tokens.pop():
        case "{":
            return _sequence(tokens)
        case "(":
            return [Brackets(_sequence(tokens))]
        case "√":
            return [Root(_term(tokens))]
        case "fG":  # as the rules' tables write a frequency in GHz
            return [Script([Atom("f", True)], [Atom("GHz")], False)]
    return [Atom(token.strip('"'), len(token) == 1 and token.isalpha())]


def in_lines(nodes: Nodes, most_characters: float) -> list[Nodes]:
    """Formulas that stand side by side, on as many lines as they need. No renderer breaks an equation itself."""
    lines: list[Nodes] = []
    for is_gap, run in groupby(nodes, lambda node: node == GAP):
        if is_gap:
            continue
        formula = list(run)
        if lines and _width_of([*lines[-1], GAP, *formula]) <= most_characters:
            lines[-1] += [GAP, *formula]
        else:
            lines.append(formula)
    return lines


def _width_of(nodes: Nodes) -> float:
    """Roughly, in characters. A sign has space on either side."""
    return sum(map(_width, nodes))


def _width(node: Node) -> float:
    match node:
        case Atom(text):
            return 4 if node == GAP else 2.5 if len(text) == 1 and not text.isalnum() else len(text) + 0.3
        case Fraction(top, bottom):
            return max(_width_of(top), _width_of(bottom)) + 1
        case Script(base, script):
            return _width_of(base) + 0.7 * _width_of(script)
        case Root(body) | Brackets(body):
            return _width_of(body) + 2


def scripts(text: str) -> Iterator[tuple[str, str]]:
    """A rule table's text in runs, each with 'sup', 'sub' or nothing."""
    start = 0
    for found in _EXPONENT_OR_GHZ.finditer(text):
        yield text[start : found.start()], ""
        yield (found[1], "sup") if found[1] else ("GHz", "sub")
        start = found.end()
    yield text[start:], ""
