// The paper's layout. paper.py gives it everything that it says.
#let paper = json(bytes(sys.inputs.paper))
#let blue = rgb("#174e80")
#let orange = rgb("#dd7e1f")
#let muted = rgb("#57616b")
#let rule = rgb("#d3d8dd")
#let text-width = paper.text_width * 1pt
#let smallest = paper.smallest_type * 1pt
#let note(body) = text(size: smallest, fill: muted, body)

#set document(title: paper.title, description: paper.stamp)
#set text(font: paper.fonts, size: 9.5pt, fill: rgb("#1f2933"), hyphenate: false)
#set par(leading: 0.62em, spacing: 0.95em)
#set page(paper: "a4", margin: (x: (210mm - text-width) / 2, y: 22mm), footer: context note[
  #paper.stamp #h(1fr) #counter(page).display("1 / 1", both: true)
])
#set heading(numbering: none)
#show heading.where(level: 1): it => block(
  width: 100%, above: 2em, below: 1em, sticky: true, inset: (bottom: 5pt),
  stroke: (bottom: 1pt + blue), text(size: 14pt, fill: blue, it.body),
)
#pdf.attach(paper.file_name, bytes(paper.file), relationship: "source",
  mime-type: "application/json", description: "Project file")

#let subheading(title) = block(
  sticky: true, above: 1.7em, below: 0.7em, text(weight: "bold", size: 10.5pt, title),
)
#let small-print(part) = if part.note != "" { block(above: 0.6em, note(part.note)) }

#let flag(part) = box(
  inset: (x: 6pt, y: 3.5pt),
  radius: 7pt,
  stroke: 0.6pt + if part.warns { orange } else { muted },
  fill: if part.warns { orange.lighten(82%) },
  text(size: 8.5pt, part.label),
)

#let verdict(part) = {
  let hue = rgb(part.colour)
  block(width: 100%, inset: 10pt, fill: hue.lighten(90%), stroke: (left: 4pt + hue))[
    #text(size: 16pt, weight: "bold", part.title) #parbreak()
    #text(size: 10.5pt, part.sentence) #parbreak()
    #part.flags.map(flag).join([ ])
  ]
}

#let cards(part) = {
  let digits = calc.max(..part.cards.map(card => card.figure.clusters().len()))
  let figure-size = calc.max(smallest, calc.min(17pt, 560pt / part.cards.len() / digits))
  block(above: 1.2em, breakable: false, grid(
    columns: part.cards.map(_ => 1fr), column-gutter: 6pt, inset: 7pt, stroke: 0.6pt + rule,
    ..part.cards.map(card => [
      #text(weight: "bold", size: 8.5pt, card.label) \
      #text(weight: "bold", size: figure-size, fill: blue, card.figure) \
      #text(size: smallest, card.caption)
    ]),
  ))
  small-print(part)
}

// The table's row y is the part's row y - 1, since the headings come first.
#let table-grid(part) = {
  let horizontal(x) = if part.numeric.at(x) { right } else { left }
  let vertical(y) = if y == 0 { bottom } else { top }
  let cells((index, row)) = if index in part.strong { row.map(strong) } else { row }
  set text(size: part.type_size * 1pt)
  table(
    columns: part.shares.map(share => share * 1fr),
    align: (x, y) => horizontal(x) + vertical(y),
    stroke: (x, y) => (bottom: if y == 0 { 0.8pt + muted } else { 0.4pt + rule }),
    fill: (x, y) => if y - 1 in part.strong { rgb("#f0f2f4") },
    inset: (x: 4pt, y: 3.6pt),
    table.header(..part.headings.map(strong)),
    ..part.rows.enumerate().map(cells).flatten(),
  )
}

#let titled-table(part) = context {
  let whole = [#subheading(part.title) #table-grid(part) #small-print(part)]
  let is-long = measure(whole, width: text-width).height > 90mm
  block(breakable: is-long, above: 1.7em, whole)
}

// A picture is drawn for the text's width, so its type is never scaled.
#let chart(part) = block(breakable: false, width: 100%, above: 1.7em)[
  #subheading(part.title)
  #image(bytes(part.svg), format: "svg", alt: part.title, width: 100%)
  #small-print(part)
]

#let caution(part) = block(
  width: 100%, inset: 8pt, fill: orange.lighten(90%), stroke: (left: 2.5pt + orange), breakable: false,
)[
  #strong(part.title) \ #part.paragraphs.join(parbreak())
]

#let paragraphs(part) = if part.caution { caution(part) } else [
  #subheading(part.title)
  #part.paragraphs.join(parbreak())
]

// A kind that is not listed here is an error.
#let drawers = (Text: paragraphs, Verdict: verdict, Cards: cards, Table: titled-table, Chart: chart)
#let draw(part) = drawers.at(part.kind)(part)

#let front(pictures) = [
  #text(size: 19pt, weight: "bold", paper.title) \
  #v(2pt)
  #note[Decision brief. #paper.basis]
  #verdict(paper.brief.verdict)
  #cards(paper.brief.cards)
  #pictures.map(chart).join()
]
// The brief takes one page, if need be by leaving its pictures' notes to the next.
// If that is not enough it runs on, and the reasons follow it.
#context {
  let fits(body) = measure(body, width: text-width).height <= 252mm
  let pictures = paper.brief.pictures
  let bare = front(pictures.map(part => (..part, note: "")))
  if fits(front(pictures)) {
    front(pictures) + pagebreak()
  } else if fits(bare) {
    bare + pagebreak()
    for part in pictures { subheading(part.title) + small-print(part) }
  } else {
    front(pictures)
  }
}
#paper.reasons.map(draw).join()

#heading[Findings]
#for finding in paper.findings {
  // Figures need a word on whose they are. A chart's title speaks for itself.
  let (first, ..others) = finding.blocks
  if first.kind == "Cards" {
    let figures = subheading(finding.heading) + draw(first)
    block(breakable: false, sticky: others.len() > 0, above: 1.7em, figures)
  } else {
    draw(first)
  }
  others.map(draw).join()
}
#draw(paper.closing)

#if paper.appendix.len() > 0 { pagebreak() }
#for section in paper.appendix {
  heading[Appendix: #section.heading]
  section.blocks.map(draw).join()
}
