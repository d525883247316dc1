// Lays out the document model. Every text arrives as a JSON string, which Typst never reads as markup.
#let doc = json(bytes(sys.inputs.data))
#let ink = rgb("#17324d")
#let grey = luma(80)

#set document(title: (doc.title, doc.running_head).filter(part => part != "").join(": "))
#set text(font: ("Roboto", "Noto Sans CJK JP"), size: 9.5pt, lang: "en", ligatures: false)
#set par(leading: 0.6em, spacing: 0.9em)
#set block(spacing: 10pt)
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 1): set block(above: 22pt, below: 11pt)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 2): set block(above: 16pt, below: 8pt)

#let fields(rows, gap: 0.9em) = grid(
  columns: (32mm, 1fr),
  row-gutter: gap,
  ..rows.map(((name, value)) => (text(fill: grey, name), value)).flatten(),
)
#let note(body) = block(above: 5pt, text(size: 7.5pt, fill: grey, body))

#let data-table(item) = {
  let count = item.columns.len()
  let caption = if item.caption != "" {
    (table.cell(colspan: count, align: left, fill: none, inset: (x: 0pt, y: 4pt), text(size: 8.5pt, strong(item.caption))),)
  } else { () }
  let head-rows = caption.len() + 1
  let flagged = item.flagged.map(row => (str(row + head-rows), true)).to-dict()
  set text(size: 8pt)
  // A short table stays whole; a long one repeats its caption and head on each page.
  let lines = item.rows.map(row => calc.max(..row.map(str.len)) / 60 + 1).sum(default: 0)
  block(breakable: lines > 12 or doc.is_brief, sticky: item.note != "" and lines <= 12, table(
    columns: item.columns.map(column => column.width * 1fr),
    align: item.columns.map(column => if column.align == "right" { right } else { left }),
    inset: (x: 3.5pt, y: 3.6pt),
    stroke: (x: none, top: none, bottom: 0.35pt + luma(195)),
    fill: (_, row) => if row == head-rows - 1 { luma(236) } else if str(row) in flagged { rgb("#fbe3df") },
    table.header(..caption, ..item.columns.map(column => strong(column.title))),
    ..item.rows.map(row => {
      // A row is kept on one page unless it is so long that it might not fit on one.
      let first = table.cell(breakable: row.any(cell => cell.len() > 1500), row.first())
      (first, ..row.slice(1))
    }).flatten(),
  ))
  if item.note != "" { note(item.note) }
}

#let paragraph(item) = {
  set text(lang: item.language)
  if item.style == "verdict" {
    block(sticky: true, text(weight: "medium", item.text))
  } else if item.style == "formula" {
    block(fill: luma(245), inset: 8pt, width: 100%, breakable: false, par(leading: 0.8em, text(size: 9pt, item.text)))
  } else if item.style == "quote" {
    block(stroke: (left: 2pt + ink), inset: (left: 8pt, y: 2pt), breakable: false, item.text)
  } else if item.style == "note" {
    note(item.text)
  } else {
    par(item.text)
  }
}

#let running-head = if doc.running_head.clusters().len() > 75 {
  doc.running_head.clusters().slice(0, 74).join() + "…"
} else { doc.running_head }
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 23mm, bottom: 21mm),
  header: context if here().page() > 1 { text(size: 8pt, fill: grey)[#doc.title #h(1fr) #running-head] },
  footer: context text(size: 8pt, fill: grey)[
    #doc.running_foot #h(1fr) Page #here().page() of #counter(page).final().first()
  ],
)

#if doc.logo_png.len() > 0 { image(bytes(doc.logo_png), width: 60mm, height: 24mm, fit: "contain") }
#if doc.is_brief {
  text(size: 17pt, weight: "bold", fill: ink, doc.title)
  block(above: 7pt, line(length: 100%, stroke: 1pt + ink))
  fields(doc.cover, gap: 0.6em)
  if doc.verdict != "" { block(stroke: 1pt + ink, inset: 7pt, strong(doc.verdict)) }
} else [
  #v(30mm)
  #text(size: 28pt, weight: "bold", fill: ink, doc.title)

  #text(size: 13pt, fill: grey, doc.subtitle)
  #v(4mm)
  #line(length: 100%, stroke: 1.2pt + ink)
  #v(4mm)
  #text(size: 11pt, fields(doc.cover))
  #v(8mm)
  #block(stroke: 1pt + ink, inset: 10pt, text(size: 13pt, weight: "bold", doc.verdict))
]
#if doc.has_code_points { note[A character that no font has is printed as its Unicode number, in square brackets.] }

#for item in doc.blocks {
  if item.type == "heading" {
    if item.new_page { pagebreak(weak: true) }
    heading(level: item.level, item.text)
  } else if item.type == "paragraph" {
    paragraph(item)
  } else if item.type == "table" {
    data-table(item)
  } else if item.type == "picture" {
    block(breakable: false, {
      image(bytes(item.svg), format: "svg", width: 100%)
      note(item.caption)
    })
  } else if item.type == "signature" {
    block(breakable: false, above: 22pt, {
      heading(level: 1, item.heading)
      text(size: 8.5pt, fields(item.record))
      grid(
        columns: (32mm, 100mm),
        inset: (top: 20pt, bottom: 4pt),
        stroke: (column, _) => if column == 1 { (bottom: 0.5pt) },
        ..item.lines.map(((name, value)) => (text(fill: grey, name), value)).flatten(),
      )
    })
  }
}
