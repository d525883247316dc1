"""A formula as Office Math, which Word's equation editor opens."""

from xml.sax.saxutils import escape

from docx.oxml.ns import nsdecls

from rfexposure.reports.notation import Atom, Brackets, Fraction, Node, Nodes, Root, Script

_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


def office_math(nodes: Nodes) -> str:
    return f"<m:oMathPara {nsdecls('m', 'w')}>{_within('oMath', nodes)}</m:oMathPara>"


def _within(tag: str, nodes: Nodes) -> str:
    return f"<m:{tag}>{''.join(map(_node, nodes))}</m:{tag}>"


def _node(node: Node) -> str:
    match node:
        case Atom(text, is_variable):
            is_text = not is_variable and (len(text) > 1 or text == "…") and not text[0].isdigit()
            upright = "<m:rPr><m:nor/></m:rPr>" if is_text else ""
            return f'<m:r>{upright}{_FONT}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'
        case Fraction(top, bottom):
            return f"<m:f>{_within('num', top)}{_within('den', bottom)}</m:f>"
        case Script(base, script, is_raised):
            tag, part = ("sSup", "sup") if is_raised else ("sSub", "sub")
            return f"<m:{tag}>{_within('e', base)}{_within(part, script)}</m:{tag}>"
        case Root(body):
            return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>{_within("e", body)}</m:rad>'
        case Brackets(body):
            return f"<m:d>{_within('e', body)}</m:d>"
