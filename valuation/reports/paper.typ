#let paper = json(bytes(sys.inputs.paper))
#let (blue, orange, muted, rule) = ("#174e80", "#dd7e1f", "#57616b", "#d3d8dd").map(rgb)
#let note(body) = text(size: 8pt, fill: muted, body)

#set document(title: paper.title, description: paper.stamp)
#set text(font: paper.fonts, size: 9.5pt, fill: rgb("#1f2933"), hyphenate: false)
#set par(leading: 0.62em, spacing: 0.95em)
#set page(paper: "a4", margin: (x: 20mm, y: 22mm), footer: context note[
  #paper.stamp #h(1fr) #counter(page).display("1 / 1", both: true)
])
#set heading(numbering: none)
#show heading.where(level: 1): it => block(
  width: 100%, above: 2em, below: 1em, sticky: true, inset: (bottom: 5pt),
  stroke: (bottom: 1pt + blue), text(size: 14pt, fill: blue, it.body),
)
#pdf.attach(paper.file_name, bytes(paper.file), relationship: "source",
  mime-type: "application/json", description: "Project file")

#let titled(part) = block(sticky: true, above: 1.7em, below: 0.8em)[
  #text(weight: "bold", size: 10pt, part.title)
  #if part.at("note", default: "") != "" [ \ #note(part.note)]
]

#let cards(part) = {
  let digits = calc.max(..part.cards.map(card => card.figure.clusters().len()))
  grid(
    columns: part.cards.map(_ => 1fr), column-gutter: 6pt, inset: 7pt, stroke: 0.6pt + rule,
    ..part.cards.map(card => [
      #text(weight: "bold", size: 8.5pt, card.label) \
      #text(weight: "bold", size: calc.min(15pt, 150pt / digits), fill: blue, card.figure) \
      #note(card.unit) \ #text(size: 8pt, card.meaning)
    ]),
  )
}

#let figures(part) = {
  set text(size: calc.min(8.5pt, 780pt / part.sizes.sum()))
  table(
    columns: part.sizes.map(size => size * 1fr),
    align: (x, y) => (if part.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    stroke: (x, y) => (bottom: if y == 0 { 0.8pt + muted } else { 0.4pt + rule }),
    fill: (x, y) => if y - 1 in part.strong { rgb("#f0f2f4") },
    inset: (x: 4pt, y: 3.6pt),
    table.header(..part.headings.map(strong)),
    ..part.rows.enumerate().map(((y, row)) => if y in part.strong { row.map(strong) } else { row }).flatten(),
  )
}

// A tall chart floats, so that what follows it can fill the page on which it has no room.
#let chart(part) = context {
  let picture = image.with(bytes(part.svg), format: "svg", alt: part.title)
  let height = measure(picture(width: 170mm)).height
  let whole = block(breakable: false, width: 100%, above: 1.7em)[
    #titled(part)
    #if height > 200mm { picture(height: 200mm) } else { picture(width: 100%) }
  ]
  if height > 85mm and part.at("floats", default: true) { place(bottom, float: true, whole) } else { whole }
}

#let draw(part) = if part.kind == "Cards" {
  cards(part)
} else if part.kind == "Chart" {
  chart(part)
} else if part.kind == "Table" {
  block(breakable: part.rows.len() > 8, above: 1.7em)[#titled(part) #figures(part)]
} else if part.lead {
  block(width: 100%, inset: 10pt, fill: blue.lighten(93%), stroke: (left: 3pt + blue))[
    #text(size: 15pt, weight: "bold", fill: blue, part.title) #parbreak()
    #part.paragraphs.join(parbreak())
  ]
} else if part.caution {
  block(width: 100%, inset: 8pt, fill: orange.lighten(90%), stroke: (left: 2.5pt + orange), breakable: false)[
    #strong(part.title) \ #part.paragraphs.join(parbreak())
  ]
} else [
  #titled(part)
  #part.paragraphs.join(parbreak())
]

#let (brief, ..evidence) = paper.sections
#let (..words, bridge) = brief.blocks
#let front(parts) = [
  #text(size: 19pt, weight: "bold", paper.title) \
  #v(2pt)
  #note[#brief.heading. #paper.basis]

  #parts.map(draw).join()
]

// The brief takes one page. It shrinks a little to hold its chart, and further without it.
#context {
  let (width, height) = (170mm, 252mm)
  let fitted(parts, factors) = {
    let sized(factor) = block(width: width / factor, front(parts))
    let factor = factors.find(factor => measure(sized(factor)).height * factor <= height)
    if factor != none { scale(factor * 100%, origin: top + left, reflow: true, sized(factor)) }
  }
  let whole = fitted(words + (bridge + (floats: false),), (1, 0.95, 0.9, 0.85))
  if whole != none { whole; pagebreak() } else {
    let short = fitted(words, (1.1, 1.05, 1, 0.95, 0.9, 0.85, 0.8, 0.75))
    if short != none { short; pagebreak() } else { front(words) }
    draw(bridge + (floats: false))
  }
}

#for (number, section) in evidence.enumerate() {
  heading(section.heading)
  section.blocks.map(draw).join()
  if number == evidence.len() - 2 { draw(paper.closing) }
}
