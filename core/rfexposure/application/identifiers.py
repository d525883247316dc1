"""`identifier_differs`."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Literal

from rfexposure.application.dossier import OF_RADIOS, Dossier, bare_identifier
from rfexposure.application.points import Compared, raised
from rfexposure.model.applications import DocumentKind, ProductFact, file_name
from rfexposure.reading.lexicon.lookalikes import shapes_of
from rfexposure.wording.labels import title_of

Identifier = Literal["fcc_id", "ic_id"]

# Whose word counts for most, where documents disagree.
_WEIGHTS = {DocumentKind.GRANT: 3.0, DocumentKind.RADIO_TEST_REPORT: 1.5}
_GRANTEE_CHARACTERS = 5
_A_SLIP_FROM = 0.75  # two identifiers that are this alike are one, mistyped
_MISREAD = "one is read from a picture, and they differ only in characters that look alike"


def identifiers_in(dossier: Dossier, quantity: Identifier) -> list[ProductFact]:
    """A table of inputs has its identifier in its request."""
    facts = dossier.stated(quantity)
    for each in dossier.assessments:
        text, document = getattr(each.result.device, quantity), each.document
        if text and not any(fact.document == document.number for fact in facts):
            facts.append(
                ProductFact(
                    file=document.file,
                    document=document.number,
                    quantity=quantity,
                    value=None,
                    unit="",
                    text=text,
                )
            )
    return facts


def identifier_differs(dossier: Dossier, quantity: Identifier) -> Iterator[Compared]:
    facts = identifiers_in(dossier, quantity)
    modules = _contained(facts)
    by_document: dict[int, list[ProductFact]] = {}
    for fact in facts:
        if not (fact.of_a_module or _bare(fact) in modules):
            by_document.setdefault(fact.document, []).append(fact)
    if len(by_document) < 2:
        return

    def weight(fact: ProductFact) -> float:
        having = (number for number, own in by_document.items() if _bare(fact) in map(_bare, own))
        return sum(_WEIGHTS.get(dossier.by_number[number].kind, 1.0) for number in having)

    usual, title = max((each for own in by_document.values() for each in own), key=weight), title_of(quantity)
    for number, own in by_document.items():
        if number == usual.document:
            continue
        if _bare(usual) in map(_bare, own):
            yield Compared(quantity, f"{file_name(own[0].file)} agrees.")
            continue
        statement = f"{own[0].place} gives the {title} as {own[0].text}, but {usual.place} has {usual.text}."
        doubt = "one of them may be a contained module's" if _may_be_a_module(dossier, own[0], usual) else ""
        doubt = doubt or (_MISREAD if _may_be_misread(own[0], usual) else "")
        point = raised(
            "identifier_differs", statement, "Please confirm which is right.", doubt, own[0], usual
        )
        yield Compared(quantity, f"{own[0].place} has {own[0].text}.", point=point)


def _bare(fact: ProductFact) -> str:
    return bare_identifier(fact.text)


def _are_alike(one: ProductFact, other: ProductFact) -> bool:
    return SequenceMatcher(None, _bare(one), _bare(other)).ratio() >= _A_SLIP_FROM


def _may_be_misread(one: ProductFact, other: ProductFact) -> bool:
    """No arithmetic checks an identifier, and its characters may print alike."""
    is_recognised = one.confidence is not None or other.confidence is not None
    return is_recognised and shapes_of(_bare(one)) == shapes_of(_bare(other))


def _contained(facts: list[ProductFact]) -> set[str]:
    """A module's own manual has 'Contains FCC ID' too, for its hosts' labels. So it takes a host that has another."""
    own = [each for each in facts if not each.of_a_module]
    return {
        _bare(module)
        for module in facts
        for host in (own if module.of_a_module else ())
        if _bare(host) != _bare(module) and (host.document == module.document or not _are_alike(host, module))
    }


def _may_be_a_module(dossier: Dossier, one: ProductFact, other: ProductFact) -> bool:
    """A host's application holds its module's report, whose grantee is another."""
    documents = [dossier.by_number[each.document] for each in (one, other)]
    has_a_module = any(each.is_of_a_module and each.kind in OF_RADIOS for each in documents)
    is_one_grantee = _bare(one)[:_GRANTEE_CHARACTERS] == _bare(other)[:_GRANTEE_CHARACTERS]
    return has_a_module and not (is_one_grantee or _are_alike(one, other))
