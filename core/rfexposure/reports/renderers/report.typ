// Lays out the document model. Every text arrives as a JSON string, which Typst never reads as markup.
#let doc = json(bytes(sys.inputs.data))
#let ink = rgb("#17324d")
#let grey = luma(80)
#let close = doc.is_exhibit
#let rule = 0.5pt + luma(150)
#let heading-gap = if close { (15pt, 11pt) } else { (22pt, 16pt) }

#set document(title: (doc.title, doc.running_head).filter(part => part != "").join(": "))
#set text(font: ("Roboto", "Noto Sans CJK JP"), size: if close { 9pt } else { 9.5pt }, lang: "en", ligatures: false)
#set par(leading: if close { 0.52em } else { 0.6em }, spacing: if close { 0.75em } else { 0.9em })
#set block(spacing: if close { 7pt } else { 10pt })
#show heading: set text(fill: ink)
#show heading.where(level: 1): set text(size: if close { 11.5pt } else { 15pt })
#show heading.where(level: 1): set block(above: heading-gap.at(0), below: if close { 7pt } else { 11pt })
#show heading.where(level: 2): set text(size: if close { 9.5pt } else { 11pt })
#show heading.where(level: 2): set block(above: heading-gap.at(1), below: if close { 6pt } else { 8pt })
#show math.equation: set text(size: 10pt)

#let fields(rows, gap: 0.9em) = grid(
  columns: (32mm, 1fr),
  row-gutter: gap,
  ..rows.map(((name, value)) => (text(fill: grey, name), value)).flatten(),
)
#let note(body) = block(above: 5pt, text(size: 7.5pt, fill: grey, body))

#let formula(nodes) = nodes.map(node => {
  if node.type == "fraction" { math.frac(formula(node.top), formula(node.bottom)) }
  else if node.type == "root" { math.sqrt(formula(node.body)) }
  else if node.type == "brackets" { math.lr($(#formula(node.body))$) }
  else if node.type == "script" and node.is_raised { math.attach(formula(node.base), tr: formula(node.script)) }
  else if node.type == "script" { math.attach(formula(node.base), br: formula(node.script)) }
  else if node.is_variable or node.text in "=≤+−×÷…" { [#symbol(node.text)] }
  else if node.text.contains(regex("^[A-Za-z]+$")) { math.op(node.text) }
  else { math.upright(node.text) }
}).join()

#let with-scripts(body) = {
  show regex("\^([0-9]+(\.[0-9]+)?|x)"): it => super(typographic: false, size: 0.75em, it.text.slice(1))
  show "fG": [f#sub(typographic: false, size: 0.75em)[GHz]]
  body
}

#let ruled-fields(pairs) = text(size: 8pt, table(
  columns: (25mm, 1fr, 25mm, 1fr),
  inset: (x: 3.5pt, y: 3.2pt),
  stroke: rule,
  fill: (column, _) => if calc.even(column) { luma(243) },
  ..pairs.flatten(),
))

// Every cell is ruled and the caption stands outside, so that programs can take the table apart.
#let ruled-table(item) = block(above: 9pt, breakable: item.rows.len() > 8 or item.rows.flatten().any(cell => cell.len() > 300), {
  set text(size: 8pt * item.text_scale)
  if item.caption != "" { block(sticky: true, below: 4pt, text(size: 8.5pt, strong(item.caption))) }
  table(
    columns: item.columns.map(column => column.width * 1fr),
    align: item.columns.map(column => if column.align == "right" { right } else { left } + horizon),
    inset: (_, row) => (x: 3pt, y: if item.is_to_sign and row > 0 { 9pt } else { 3.2pt }),
    stroke: rule,
    fill: (_, row) => if row == 0 { luma(236) } else if row - 1 in item.flagged { rgb("#fbe3df") },
    table.header(..item.columns.map(column => strong(column.title))),
    ..item.rows.map(row => (table.cell(breakable: row.any(cell => cell.len() > 1500), row.first()), ..row.slice(1))).flatten(),
  )
  if item.note != "" { note(item.note) }
})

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
  } else if item.style == "end" {
    align(center, text(fill: grey, item.text))
  } else {
    par(item.text)
  }
}

#let running-head = if doc.running_head.clusters().len() > 75 {
  doc.running_head.clusters().slice(0, 74).join() + "…"
} else { doc.running_head }
#set page(
  paper: if doc.paper == "letter" { "us-letter" } else { "a4" },
  margin: (x: 18mm, top: if close { 19mm } else { 23mm }, bottom: if close { 18mm } else { 21mm }),
  header: context if here().page() > 1 { text(size: 8pt, fill: grey)[#doc.title #h(1fr) #running-head] },
  footer: context text(size: 8pt, fill: grey)[
    #doc.running_foot #h(1fr) Page #here().page() of #counter(page).final().first()
  ],
)

#let logo(width, height) = if doc.logo_png.len() > 0 {
  let picture = bytes(doc.logo_png)
  context if measure(image(picture, height: height)).width > width { image(picture, width: width) } else { image(picture, height: height) }
}
#if not close { logo(60mm, 24mm) }
#if close {
  grid(columns: (1fr, auto), align: bottom, text(size: 18pt, weight: "bold", fill: ink, doc.title), logo(55mm, 14mm))
  v(2pt)
} else if doc.is_brief {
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

#let kept-from = doc.blocks.position(item => item.at("keeps_the_rest", default: false))
#let kept-to = doc.blocks.position(item => item.at("style", default: "") == "end")
#for (place, item) in doc.blocks.enumerate() {
  // A formula stays with the sentence before it.
  let next = doc.blocks.at(place + 1, default: none)
  let leads = next != none and (next.type == "equation" or (kept-from != none and place >= kept-from and place < kept-to))
  // A block around a heading swallows the space above it.
  let gap = if item.type == "heading" { (above: heading-gap.at(item.level - 1)) } else { (:) }
  show: body => if leads { block(sticky: true, width: 100%, ..gap, body) } else { body }
  if item.type == "heading" {
    if item.new_page { pagebreak(weak: true) }
    heading(level: item.level, item.text)
  } else if item.type == "paragraph" {
    paragraph(item)
  } else if item.type == "table" {
    show: body => if item.has_formulas { with-scripts(body) } else { body }
    if close { ruled-table(item) } else { data-table(item) }
  } else if item.type == "equation" {
    math.equation(block: true, formula(item.nodes))
  } else if item.type == "fields" {
    block(breakable: item.pairs.flatten().any(cell => cell.len() > 300), ruled-fields(item.pairs))
  } else if item.type == "picture" {
    block(breakable: false, {
      image(bytes(item.svg), format: "svg", width: 100%)
      note(item.caption)
    })
  } else if item.type == "photograph" {
    block(breakable: false, above: 10pt, width: 100%, align(center, {
      image(bytes(item.jpeg), format: "jpg", width: item.width_mm * 1mm)
      note(item.caption)
    }))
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
