"""One self-contained HTML file, with no script and nothing fetched."""

import base64
from collections.abc import Sequence
from html import escape
from importlib.resources import files

from rfexposure.reports import HTML_POLICY
from rfexposure.reports.document import (
    Block,
    Document,
    Equation,
    Fields,
    Heading,
    Paragraph,
    Photograph,
    Picture,
    Signature,
    Table,
)
from rfexposure.reports.notation import Atom, Brackets, Fraction, Node, Nodes, Root, Script, scripts
from rfexposure.reports.renderers.fonts import SUBSET_FAMILY, cjk_subset


def render(document: Document) -> bytes:
    style = files(__package__).joinpath("report.css").read_text()
    if font := cjk_subset(document):
        style += f'@font-face {{ font-family: "{SUBSET_FAMILY}"; src: url({_data_url("font/ttf", font)}); }}'
    logo = (
        f'<img class="logo" alt="Logo" src="{_data_url("image/png", png)}">'
        if (png := document.logo_png)
        else ""
    )
    cover = f"<p>{escape(document.subtitle)}</p>{_fields(document.cover)}"
    cover += f'<p class="stamp">{escape(document.verdict)}</p>'
    body_class, cover = ("exhibit", "") if document.is_exhibit else ("", cover)
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{HTML_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(document.title)} {escape(document.running_head)}</title>",
            f"<style>{style} @page {{ size: {document.paper}; margin: 16mm; }}</style></head>",
            f'<body class="{body_class}"><header>{logo}<h1>{escape(document.title)}</h1>',
            f"{cover}</header><main>",
            *map(_block, document.blocks),
            f"</main><footer>{escape(document.running_foot)}</footer></body></html>",
        ]
    ).encode()


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _fields(rows: Sequence[tuple[str, str]], kind: str = "fields") -> str:
    pairs = "".join(f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, text in rows)
    return f'<dl class="{kind}">{pairs}</dl>'


def _block(block: Block) -> str:
    match block:
        case Heading(text, level, new_page):
            return f'<h{level + 1} class="{"new-page" if new_page else ""}">{escape(text)}</h{level + 1}>'
        case Paragraph(text, style, language):
            return f'<p class="{style}" lang="{language}">{escape(text)}</p>'
        case Table():
            return _table(block)
        case Equation(nodes):
            return f'<div class="scroll"><math display="block">{_math(nodes)}</math></div>'
        case Fields(pairs):
            return _fields(pairs, "ruled")
        case Picture(svg, caption):
            return f"<figure>{svg}<figcaption>{escape(caption)}</figcaption></figure>"
        case Photograph(jpeg, width_mm, caption):
            image = f'<img alt="Set-up" style="width:{width_mm:.1f}mm" src="{_data_url("image/jpeg", jpeg)}">'
            return f'<figure class="photograph">{image}<figcaption>{escape(caption)}</figcaption></figure>'
        case Signature(heading, record, lines):
            return (
                f"<section><h2>{escape(heading)}</h2>{_fields(record)}{_fields(lines, 'signature')}</section>"
            )


def _math(nodes: Nodes) -> str:
    return f"<mrow>{''.join(map(_node, nodes))}</mrow>"


def _node(node: Node) -> str:
    match node:
        case Atom(text, is_variable):
            is_sign = len(text) == 1 and not text.isalnum()
            tag = "mi" if is_variable else "mn" if text[0].isdigit() else "mo" if is_sign else "mtext"
            return f"<{tag}>{escape(text).replace(' ', '&nbsp;')}</{tag}>"
        case Fraction(top, bottom):
            return f"<mfrac>{_math(top)}{_math(bottom)}</mfrac>"
        case Script(base, script, is_raised):
            tag = "msup" if is_raised else "msub"
            return f"<{tag}>{_math(base)}{_math(script)}</{tag}>"
        case Root(body):
            return f"<msqrt>{_math(body)}</msqrt>"
        case Brackets(body):
            return f"<mrow><mo>(</mo>{_math(body)}<mo>)</mo></mrow>"


def _with_scripts(text: str) -> str:
    return "".join(f"<{tag}>{escape(run)}</{tag}>" if tag else escape(run) for run, tag in scripts(text))


def _table(table: Table) -> str:
    text = _with_scripts if table.has_formulas else escape
    total, flagged = sum(column.width for column in table.columns), set(table.flagged)
    head = "".join(
        f'<th scope="col" class="{column.align}" style="width:{100 * column.width / total:.1f}%">'
        f"{text(column.title)}</th>"
        for column in table.columns
    )
    rows = [
        ('<tr class="flagged">' if place in flagged else "<tr>")
        + "".join(
            f'<td class="{c.align}">{text(cell)}</td>' for c, cell in zip(table.columns, row, strict=True)
        )
        + "</tr>"
        for place, row in enumerate(table.rows)
    ]
    caption = f"<caption>{escape(table.caption)}</caption>" if table.caption else ""
    note = f'<p class="note">{text(table.note)}</p>' if table.note else ""
    content = f"{caption}<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"
    table_class = "to-sign" if table.is_to_sign else ""
    return f'<div class="scroll"><table class="{table_class}">{content}</table></div>{note}'
