"""Rewrites the parts of the docs that come from the code. `make docs` runs it; a test checks the result."""

import re
from dataclasses import fields
from pathlib import Path

import typst

from rfexposure import validation
from rfexposure.audit.slips import CAUSES
from rfexposure.intake import limits
from rfexposure.intake.schemas import ModeSchema, RequestSchema
from rfexposure.reports import MAX_DOCX_MODES, MAX_PDF_MODES
from rfexposure.reports.renderers.fonts import TEXT_FONT
from rfexposure.rules import REGIONS, eu, prediction
from rfexposure.rules.methods import METHODS
from rfexposure_service.api import slots, uploads
from rfexposure_workers.requirements import MONITORING_RIGHTS, least_acl
from rfexposure_workers.settings import Settings, variable
from rfexposure_workers.store.tenancy.webhooks import MAX_ENDPOINTS

DOCS = Path(__file__).parent
EXAMPLES = DOCS.parent / "examples"


def table(head, rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [head, ["---"] * len(head), *rows])


def regions():
    rows = [
        [f"`{r.id}`", r.ruleset + (" (superseded)" if r.superseded else ""), r.near_field.name]
        for r in REGIONS.values()
    ]
    return table(["Region", "Rules", "Reactive near field ends at"], rows)


def methods():
    def where(method):
        having = [region.id for region in REGIONS.values() if method in region.methods]
        return "all" if len(having) == len(REGIONS) else ", ".join(having)

    return table(["Method", "Is", "Unit", "Regions"], [[f"`{m}`", *METHODS[m], where(m)] for m in METHODS])


def unconfirmed():
    sources = [source for region in REGIONS.values() for source in region.sources()]
    sources += [eu.UNCERTAINTY, prediction.APERTURE, prediction.OFF_AXIS, prediction.CDD_ARRAY_GAIN]
    clauses = {}
    for source in dict.fromkeys(sources):
        if not source.seen_in:
            clauses.setdefault(source.edition, []).append(source.clause)
    return table(
        ["Document", "Not confirmed"], [[edition, "; ".join(each)] for edition, each in clauses.items()]
    )


def rule_tables():
    parts, shown = [], {}
    for region in REGIONS.values():
        parts.append(f"## {region.name}")
        shared = []
        for each in region.tables():
            first = shown.setdefault((each.title, each.source), region.name)
            if first != region.name:
                shared.append(first)
                continue
            seen = f"seen in {each.source.seen_in}" if each.source.seen_in else "**not confirmed**"
            parts += [f"### {each.title}", f"{each.source.citation}; from {each.source.effective}; {seen}."]
            parts += [table(each.head, each.rows), *filter(None, [each.note])]
        parts += [f"The tables that it shares are under {name}." for name in dict.fromkeys(shared)]
        parts += [
            f"Another way for a group to pass, {rule.source.citation}: {rule.text}"
            for rule in region.group_rules
        ]
    return "\n\n".join(parts)


def schema_fields(schema, but=()):
    def row(name, field):
        about = field.metadata
        meaning = about.get("description") or field.schema.__doc__
        if keys := getattr(getattr(field, "inner", field), "schema", None):
            meaning += (
                "" if name == "transmitters" else f" Keys: {', '.join(f'`{key}`' for key in keys.fields)}."
            )
        forms = ", ".join(f"`{form}`" for form in about.get("examples") or about.get("enum", ()))
        return [f"`{name}`", forms, meaning]

    return table(
        ["Field", "Form", "Meaning"], [row(*pair) for pair in schema.fields.items() if pair[0] not in but]
    )


def size(count):
    return f"{count // 2**20:,} MiB" if count >= 2**20 else f"{count // 2**10} KiB"


def document_limits():
    rows = [
        [
            "A PDF or Word file",
            f"{size(limits.MAX_DOCUMENT_BYTES)}; {limits.MAX_TEXT_CHARACTERS:,} characters",
        ],
        ["Pages of a PDF; characters on one", f"{limits.MAX_PAGES:,}; {limits.MAX_PAGE_CHARACTERS:,}"],
        [
            "Scanned pages of a file; of those, pages that matter",
            f"{limits.MAX_SCANNED_PAGES}; {limits.MAX_RECOGNISED_PICTURES}",
        ],
        ["Pasted pictures of text in one file", f"{limits.MAX_RECOGNISED_PICTURES}"],
        ["One picture", f"{limits.MAX_PICTURE_PIXELS:,} pixels"],
        ["A Word file's text, unpacked", size(limits.MAX_WORD_XML_BYTES)],
        ["Tables in one file", f"{limits.MAX_TABLES:,}"],
        [
            "A ZIP file",
            f"{limits.MAX_ZIP_MEMBERS:,} members; {size(limits.MAX_ZIP_UNPACKED_BYTES)} unpacked; "
            f"{limits.MAX_ZIP_NESTING} deep",
        ],
        [
            "Reading one document, or one page of a scan",
            f"{limits.MAX_READING_SECONDS} s; on Linux, {size(limits.MAX_READING_MEMORY_BYTES)} of memory",
        ],
    ]
    return table(["What", "At most"], rows)


def input_limits():
    rows = [
        [
            "One request",
            f"{size(limits.MAX_REQUEST_BYTES)}; {limits.MAX_NESTING} deep; {limits.MAX_VALUES:,} values",
        ],
        [
            "Transmitters; modes; groups",
            f"{limits.MAX_TRANSMITTERS}; {limits.MAX_MODES:,}; {limits.MAX_GROUPS}",
        ],
        ["Members of all groups, times the regions and the positions", f"{limits.MAX_TERMS:,}"],
        ["Claims on one mode; in all", f"{limits.MAX_CLAIMS}; {limits.MAX_TOTAL_CLAIMS:,}"],
        [
            "Figures of one measurement; in all; positions",
            f"{limits.MAX_FIGURES}; {limits.MAX_TOTAL_FIGURES:,}; {limits.MAX_POSITIONS}",
        ],
        ["Figures of the working, in all", f"{limits.MAX_TOTAL_WORKING:,}"],
        ["A name; an address", f"{limits.MAX_NAME_LENGTH}; {limits.MAX_TEXT_LENGTH:,} characters"],
        [
            "Keys of `metadata`; characters in a key; in a value",
            f"{limits.MAX_METADATA_KEYS}; {limits.MAX_METADATA_KEY_LENGTH}; {limits.MAX_METADATA_LENGTH}",
        ],
        [
            "Taught layouts per tenant; columns of one; characters in its headings",
            f"{limits.MAX_LAYOUTS}; {limits.MAX_LAYOUT_COLUMNS}; {limits.MAX_LAYOUT_TEXT:,}",
        ],
        [
            f"A logo, or each of {limits.MAX_SETUP_PICTURES} set-up pictures",
            f"{size(limits.MAX_REPORT_PICTURE_BYTES)}; {limits.MAX_REPORT_PICTURE_PIXELS:,} pixels",
        ],
        [
            "A Word template",
            f"{size(limits.MAX_TEMPLATE_BYTES)}; {size(limits.MAX_TEMPLATE_UNPACKED_BYTES)} unpacked; "
            f"{limits.MAX_TEMPLATE_PARTS} parts; {limits.MAX_TEMPLATE_PLACEHOLDERS} placeholders, "
            f"of which {limits.MAX_TEMPLATE_LOGOS} logos",
        ],
        [
            "A Word template's text and formatting, as XML",
            f"{size(limits.MAX_TEMPLATE_XML_BYTES)}; {limits.MAX_TEMPLATE_MARKUP:,} tags and attributes; "
            f"{limits.MAX_TEMPLATE_NESTING} deep",
        ],
        [
            "A Word template's styles, lists, sections and links",
            f"{limits.MAX_TEMPLATE_DEFINITIONS:,} of each",
        ],
        [
            "A batch",
            f"{limits.MAX_FILINGS:,} filings; {limits.MAX_UPLOADED_FILES:,} files; {size(limits.MAX_FILE_BYTES)}",
        ],
        [
            "An application; applications in one upload",
            f"{limits.MAX_APPLICATION_FILES} files; {limits.MAX_APPLICATIONS}",
        ],
        [
            "A small sheet, which is read at once",
            f"CSV of {size(uploads.SMALL_CSV_BYTES)}; XLSX of {size(uploads.SMALL_WORKBOOK_BYTES)} unpacked",
        ],
        ["A sheet", f"{size(limits.MAX_SHEET_BYTES)}; {limits.MAX_SHEET_COLUMNS} columns"],
        ["A workbook, unpacked", f"{size(limits.MAX_UNPACKED_BYTES)}; {limits.MAX_SHEET_CELLS:,} cells"],
        [
            "A workbook's text, counting a repeated one each time",
            f"{limits.MAX_SHEET_CHARACTERS:,} characters",
        ],
        [
            "Modes and groups over all regions of a PDF report; of a Word report",
            f"{MAX_PDF_MODES:,}; {MAX_DOCX_MODES:,}",
        ],
        ["Webhooks per tenant", f"{MAX_ENDPOINTS}"],
        *(
            [f"{name} at once, per API process", f"{allowance.in_all}; {allowance.per_tenant} per tenant"]
            for name, allowance in (
                ("Waits", slots.WAITING),
                ("Uploads", slots.UPLOADS),
                ("Downloads", slots.DOWNLOADS),
            )
        ),
    ]
    return table(["What", "At most"], rows)


def settings():
    def row(setting):
        default = setting.metadata["default"]
        return [f"`{variable(setting.name)}`", f"`{default}`" if default else "", setting.metadata["meaning"]]

    return table(["Variable", "Default", "Meaning"], map(row, fields(Settings)))


def redis_command(rules):
    return f"```text\nACL SETUSER rfexposure {rules}\n```"


def causes():
    return table(
        ["Cause", "The printed figure follows if"], [[f"`{each.id}`", each.description] for each in CAUSES]
    )


PARTS = {
    "regions": regions,
    "methods": methods,
    "unconfirmed": unconfirmed,
    "rule tables": rule_tables,
    "request fields": lambda: schema_fields(RequestSchema()),
    "mode fields": lambda: schema_fields(
        ModeSchema(), but=set(RequestSchema().fields) - {"regions", "claims"}
    ),
    "limits": input_limits,
    "document limits": document_limits,
    "settings": settings,
    "acl": lambda: redis_command(f"on >PASSWORD resetchannels {least_acl()}"),
    "monitoring acl": lambda: redis_command(MONITORING_RIGHTS),
    "causes": causes,
    "validation": lambda: validation.record(validation.run()).strip(),
}


def regenerated(text):
    marked = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
    return marked.sub(lambda found: f"{found[1]}{PARTS[found[2]]()}\n{found[3]}", text)


def compiled(source, **inputs):
    fonts = typst.Fonts(False, False, [TEXT_FONT.parent])
    return typst.compile(EXAMPLES / source, font_paths=fonts, ignore_system_fonts=True, sys_inputs=inputs)


def samples():
    """Each PDF under examples/, by its path there."""
    documents = ("exposure-report", "test-report-wifi", "test-report-lora", "antenna-sheet", "manual")
    return {
        "sample-report.pdf": compiled("sample-report.typ", revised="no"),
        "sample-report-revised.pdf": compiled("sample-report.typ", revised="yes"),
        **{f"application/{name}.pdf": compiled("application.typ", document=name) for name in documents},
        "exposure-report-revised.pdf": compiled("application.typ", document="exposure-report-revised"),
    }


if __name__ == "__main__":
    for name, content in samples().items():
        (EXAMPLES / name).write_bytes(content)
    for page in DOCS.glob("*.md"):
        page.write_text(regenerated(page.read_text(encoding="utf-8")), encoding="utf-8")
