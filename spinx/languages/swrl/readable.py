"""SWRL as people write it: `Person(?p) ^ hasAge(?p, ?a) ^ swrlb:greaterThan(?a, 17) -> Adult(?p)`."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from lark import Token

from spinx.languages.grammar import Branch, Grammar, Text
from spinx.languages.rule_files import Context, Parsed, RuleFile
from spinx.languages.swrl.built_ins import SWRL_OPERATIONS
from spinx.languages.swrl.names import Names
from spinx.languages.swrl.syntax import (
    DIFFERENT,
    PREFIXES,
    SAME,
    SQWRL,
    STANFORD,
    SWRLB,
    Compound,
    Implication,
    Predicate,
    SwrlAtom,
)
from spinx.languages.swrl.translation import add_rule, queries_warning
from spinx.model.rule import Source
from spinx.model.terms import XSD, Node, Term, literal
from spinx.model.vocabulary import XSD_FLOAT
from spinx.rdf.document import Document
from spinx.rdf.reading import parse_document

GRAMMAR = Grammar(
    r"""
    start: (prefix | rule)*
    prefix: _PREFIX PNAME IRIREF "."?
    rule: [LABEL] atoms _ARROW atoms "."?
    atoms: (atom (("^" | "∧" | ",") atom)*)?
    atom: primary "(" (argument ("," argument)*)? ")"

    ?argument: VARIABLE | constant
    ?constant: name | NUMBER | FLOAT | literal
    ?name: NAME | PNAME | IRIREF
    literal: STRING (LANGTAG | "^^" name)?

    ?primary: name
        | name "[" facet ("," facet)* "]" -> facets
        | "{" constant ("," constant)* "}" -> one_of
        | "(" either ")"
    facet: FACET constant
    ?either: both (_OR both)*
    ?both: restriction (_AND restriction)*
    ?restriction: primary
        | UNARY restriction -> unary
        | primary QUANTIFIER restriction -> restricted
        | primary VALUE constant -> restricted
        | primary SELF -> restricted
        | primary COUNT NUMBER primary? -> restricted

    _PREFIX.3: /@?prefix(?=\s+[^\s(]*:)/i
    LABEL.2: /\w[\w.-]*:(?=\s)/
    _ARROW: "->" | "→"
    VARIABLE: /\?(?:<[^\s<>]+>|[\w:-]+)/
    FLOAT.1: /[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?[fF]/
    NAME.-1: /[^\W\d](?:[\w.-]*\w)?/
    FACET: /[<>]=?|(?:length|minLength|maxLength|pattern)(?![\w:])/
    _OR.1: /or(?![\w:.-])/
    _AND.1: /and(?![\w:.-])/
    UNARY.1: /(?:not|inverse)(?![\w:.-])/
    QUANTIFIER.1: /(?:some|only)(?![\w:.-])/
    VALUE.1: /value(?![\w:.-])/
    SELF.1: /Self(?![\w:.-])/
    COUNT.1: /(?:min|max|exactly)(?![\w:.-])/
    %ignore SPACE
    %ignore COMMENT
    """,
    words={"NAME": "a name", "PNAME": "a name", "IRIREF": "a name", "FLOAT": "a number", "_ARROW": "'->'"},
    hints={
        "[\u201c\u201d\u2018\u2019]": 'write strings between plain quotes, as in "Ann"',
        "'": "a label cannot stand for a name; write the name that is in the IRI",
        r"[\u02da\xb0]|\.\s*sqwrl:": "SQWRL's collections are not supported",
        r"=>|:-|<-|-\s+>|[\u2013\u2014]>": "write the body, then ->, then the head",
        r"&|(?i:and)\b": "join atoms with ^ or a comma",
        r"[|\u2228]|(?i:or)\b": "SWRL has no 'or' between atoms; write a rule for each case",
        r"//|/\*": "a comment begins with #",
    },
)
_AS_RDF = re.compile(r"\A\s*<(?:[?!]|rdf:RDF)|\A\s*[{\[]\s*[{\"]|(?m:^[^#\n]*(?:swrl:|/swrl#)Imp\b)")
_EQUALITIES = {"sameAs": SAME, "SameAs": SAME, "differentFrom": DIFFERENT, "DifferentFrom": DIFFERENT}
_DATATYPES = "string boolean integer int long decimal float double date time dateTime duration anyURI"
_BUILT_IN_NAMESPACES = (SWRLB, SQWRL, STANFORD)


def parse(file: RuleFile) -> Parsed:
    if _AS_RDF.search(file.text):
        return Parsed(parse_document(file.data, file.name, None, file.base, file.blank_prefix))
    own = Text(file.text, file.name, {}, file.base)
    tree = GRAMMAR.parse(own)
    for declaration in tree.find_data("prefix"):
        _declare(own, declaration)
    _check_arrows(own, tree.children)
    document = Document(file.name, bytes, own.prefixes, file.base, format="ttl")

    def read_rules(context: Context) -> None:
        text = Text(file.text, "", {**PREFIXES, **context.prefixes}, file.base)
        reader, queries = Reader(text, tree, context.documents), []
        for number, branch in enumerate(reader.rules(), 1):
            label = str(branch.children[0] or "").removesuffix(":")
            name = f"#{number}" if label in ("", "Rule") else label
            source = Source(file.name, text.written(branch), prefixes=dict(text.prefixes), language="swrl")
            rule = None
            with context.rules.reading(name, source):
                rule = reader.implication(branch)
            if rule and rule.is_query:
                queries.append(name)
            elif rule:
                add_rule(name, source, rule, context)
        document.warnings[:] = [queries_warning(file.name, queries)] if queries else []

    return Parsed(document, read_rules)


def _check_arrows(text: Text, branches: Sequence[Any]) -> None:
    """A rule without a head would take the next rule's body for one, and leave that rule no body."""
    for before, rule in pairwise(branches):
        is_cut_off = before.meta.end_line == rule.meta.line and not text.written(before).endswith(".")
        if is_cut_off and text.written(rule).startswith(("->", "→")):
            text.fail("this rule has a second arrow", rule, "end a rule that has no head with a full stop")


def _declare(text: Text, declaration: Any) -> None:
    name, iri = declaration.children
    prefix, _, local = name.partition(":")
    if local:
        text.fail(f"expected a prefix, such as 'ex:', found {str(name)!r}", name)
    text.prefixes[prefix] = text.term(iri)[1:-1]


class Reader:
    def __init__(self, text: Text, tree: Branch, documents: Callable[[], Sequence[Document]]) -> None:
        self._text, self._tree, self._names = text, tree, Names(text, documents)
        heads: list[Any] = [rule.children[2] for rule in tree.find_data("rule")]
        self._concluded = {str(atom.children[0]) for head in heads for atom in head.children}

    def rules(self) -> Iterator[Branch]:
        """Each rule, once the prefixes above it are declared."""
        for branch in self._tree.children:
            assert not isinstance(branch, Token)
            if branch.data == "prefix":
                _declare(self._text, branch)
            else:
                yield branch

    def implication(self, rule: Any) -> Implication:
        body, head = (tuple(map(self._atom, atoms.children)) for atoms in rule.children[1:])
        if not (body or head):
            self._text.fail("this rule has no atoms", rule)
        return Implication(body, head)

    def _atom(self, atom: Any) -> SwrlAtom:
        written, *arguments = atom.children
        is_bare = isinstance(written, Token) and written.type == "NAME"
        predicate = self._bare_predicate(written, len(arguments)) if is_bare else self._expression(written)
        is_built_in = isinstance(predicate, str) and predicate.startswith(_BUILT_IN_NAMESPACES, 1)
        return SwrlAtom(predicate, tuple(map(self._argument, arguments)), is_built_in, self._text.line(atom))

    def _bare_predicate(self, name: Token, count: int) -> Term:
        """Protégé's Rules view leaves the prefix off built-ins and datatypes. The user's own names win."""
        if name in _EQUALITIES:
            return _EQUALITIES[name]
        if count > 1 and name in SWRL_OPERATIONS and (count > 2 or not self._is_own(name)):
            return f"<{SWRLB}{name}>"
        return self._class_or_datatype(name) if count == 1 else self._names.iri(name)

    def _is_own(self, name: Token) -> bool:
        return name in self._concluded or self._names.is_in_data(name)

    def _class_or_datatype(self, name: Token) -> Term:
        is_datatype = name in _DATATYPES.split() and not self._is_own(name)
        return f"<{XSD}{name}>" if is_datatype else self._names.iri(name)

    def _argument(self, part: Any) -> Node:
        text = self._text
        if not isinstance(part, Token):
            string, *rest = part.children
            suffix = rest[0] if rest else None
            if suffix and suffix.type == "NAME":
                return text.term(string, f"{string}^^<{XSD}{suffix}>")
            return text.literal(string, suffix)
        if part.type == "VARIABLE":
            return text.variable(part.update(value=re.sub(r"^\?<.*[#/:](?=\w)|>$", "", part)))
        if part.type == "FLOAT":
            return literal(part[:-1], XSD_FLOAT)
        return (
            self._names.iri(part)
            if part.type == "NAME" and part not in ("true", "false")
            else text.term(part)
        )

    def _expression(self, part: Any) -> Predicate:
        if isinstance(part, Token):
            return self._class_or_datatype(part) if part.type == "NAME" else self._text.term(part)
        first, *rest = part.children
        match part.data:
            case "either" | "both":
                return Compound("or" if part.data == "either" else "and", self._expressions(part.children))
            case "unary":
                return Compound(str(first), self._expressions(rest))
            case "one_of":
                return Compound("one of", tuple(map(self._argument, part.children)))
            case "facets":
                limits = (x for facet in rest for x in self._facet(*facet.children))
                return Compound("facets", (self._expression(first), *limits))
        word, *operands = rest
        constants = operands[: word.type in ("VALUE", "COUNT")]
        args = *map(self._argument, constants), *self._expressions(operands[len(constants) :])
        return Compound(str(word), (self._expression(first), *args))

    def _expressions(self, parts: Sequence[Any]) -> tuple[Predicate, ...]:
        return tuple(map(self._expression, parts))

    def _facet(self, sign: Token, limit: Any) -> tuple[str, Term]:
        value = self._argument(limit)
        if not value.startswith('"'):
            self._text.fail(f"{sign} needs a literal", limit)
        return str(sign), value
