"""Holding the documents of one product against each other. Each has been read before, by `reading/product/`."""

from collections.abc import Sequence

from rfexposure.application import comparisons
from rfexposure.application.dossier import Dossier
from rfexposure.application.gaps import gaps_in, listed
from rfexposure.application.points import Compared, with_ids
from rfexposure.application.table import table_of
from rfexposure.application.worst import verdict_on_the_worst
from rfexposure.model import Verdict
from rfexposure.model.applications import (
    ApplicationResult,
    Discrepancy,
    ExposureAudit,
    OpenQuestion,
    file_name,
)
from rfexposure.reading.product.read import ReadDocument
from rfexposure.version import __version__


def review_documents(documents: Sequence[ReadDocument]) -> ApplicationResult:
    dossier = Dossier(documents)
    compared = list(comparisons.all_of(dossier))
    gaps = list(gaps_in(dossier))
    points = [each.point for each in compared if each.point]
    discrepancies = with_ids([each for each in points if isinstance(each, Discrepancy)])
    questions = with_ids(
        [*(each for each in points if isinstance(each, OpenQuestion)), *(each.question for each in gaps)]
    )
    verdict, reason, worst = verdict_on_the_worst(
        dossier, compared, has_gaps=any(each.stops_a_pass for each in gaps)
    )
    left = _left_to_check(dossier, compared)
    has_findings = any(each.result.findings for each in dossier.assessments)
    return ApplicationResult(
        verdict=verdict,
        verdict_reason=reason,
        is_verified=verdict is Verdict.PASS and not (discrepancies or questions or has_findings or left),
        left_to_check=left,
        engine_version=__version__,
        device=dossier.device,
        documents=listed(dossier),
        facts=dossier.facts,
        discrepancies=discrepancies,
        questions=questions,
        compared=sum(each.was_made for each in compared),
        table=table_of(dossier, compared),
        audits=[
            ExposureAudit(each.document.file, each.document.number, each.result)
            for each in dossier.assessments
        ],
        worst=worst,
    )


def _left_to_check(dossier: Dossier, compared: list[Compared]) -> list[str]:
    """Each assessed power that was held against no measured one, and whatever an audit has left."""
    checked = {row for each in compared if each.radio and each.subject == "power" for row in each.radio.rows}
    radios = [each.title for each in dossier.radios if not checked.issuperset(each.rows)]
    return [
        *(f"The assessed power of {each} was compared with nothing." for each in radios),
        *(
            f"In {file_name(each.document.file)}: {each.left_to_check}."
            for each in dossier.assessments
            if each.left_to_check
        ),
    ]
