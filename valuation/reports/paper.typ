// The paper's layout. paper.py gives it everything that it says.
#let paper = json(bytes(sys.inputs.paper))
#let blue = rgb("#174e80")
#let orange = rgb("#dd7e1f")
#let muted = rgb("#57616b")
#let rule = rgb("#d3d8dd")
#let text-width = 170mm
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

#let subheading(title) = block(
  sticky: true, above: 1.7em, below: 0.7em, text(weight: "bold", size: 10.5pt, title),
)
#let small-print(part) = if part.note != "" { block(above: 0.6em, note(part.note)) }

#let answer-colour(answer) = if answer == "go" {
  rgb("#2b7bba")
} else if answer == "stages" {
  rgb("#1a9e8c")
} else {
  orange
}

#let flag(part) = box(
  inset: (x: 6pt, y: 3.5pt),
  radius: 7pt,
  stroke: 0.6pt + if part.warns { orange } else { muted },
  fill: if part.warns { orange.lighten(82%) },
  text(size: 8.5pt, part.label),
)

#let verdict(part) = {
  let hue = answer-colour(part.answer)
  block(width: 100%, inset: 10pt, fill: hue.lighten(90%), stroke: (left: 4pt + hue))[
    #text(size: 16pt, weight: "bold", part.title) #parbreak()
    #text(size: 10.5pt, part.sentence) #parbreak()
    #part.flags.map(flag).join([ ])
  ]
}

#let cards(part) = {
  let digits = calc.max(..part.cards.map(card => card.figure.clusters().len()))
  let figure-size = calc.min(17pt, 560pt / part.cards.len() / digits)
  block(above: 1.2em, breakable: false, grid(
    columns: part.cards.map(_ => 1fr), column-gutter: 6pt, inset: 7pt, stroke: 0.6pt + rule,
    ..part.cards.map(card => [
      #text(weight: "bold", size: 8.5pt, card.label) \
      #text(weight: "bold", size: figure-size, fill: blue, card.figure) \
      #text(size: 8pt, card.caption)
    ]),
  ))
  small-print(part)
}

// The table's row y is the part's row y - 1, since the headings come first.
#let table-grid(part) = {
  let horizontal(x) = if part.numeric.at(x) { right } else { left }
  let vertical(y) = if y == 0 { bottom } else { top }
  let cells((index, row)) = if index in part.strong { row.map(strong) } else { row }
  set text(size: calc.min(8.5pt, 780pt / part.sizes.sum()))
  table(
    columns: part.sizes.map(size => size * 1fr),
    align: (x, y) => horizontal(x) + vertical(y),
    stroke: (x, y) => (bottom: if y == 0 { 0.8pt + muted } else { 0.4pt + rule }),
    fill: (x, y) => if y - 1 in part.strong { rgb("#f0f2f4") },
    inset: (x: 4pt, y: 3.6pt),
    table.header(..part.headings.map(strong)),
    ..part.rows.enumerate().map(cells).flatten(),
  )
}

#let titled-table(part) = block(breakable: part.rows.len() > 8, above: 1.7em)[
  #subheading(part.title) #table-grid(part) #small-print(part)
]

#let chart(part) = context {
  let picture = image.with(bytes(part.svg), format: "svg", alt: part.title)
  let height = measure(picture(width: text-width)).height
  block(breakable: false, width: 100%, above: 1.7em)[
    #subheading(part.title)
    #if height > 200mm { picture(height: 200mm) } else { picture(width: 100%) }
    #small-print(part)
  ]
}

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

#let brief(parts) = {
  verdict(parts.verdict)
  cards(parts.cards)
  parts.pictures.map(chart).join()
}

#let front = [
  #text(size: 19pt, weight: "bold", paper.title) \
  #v(2pt)
  #note[Decision brief. #paper.basis]
  #brief(paper.brief)
]
// The brief takes one page, and shrinks a little if it must.
#context {
  let sized(factor) = block(width: text-width / factor, front)
  let fits(factor) = measure(sized(factor)).height * factor <= 252mm
  let factor = (1, 0.95, 0.9, 0.85, 0.8, 0.7).find(fits)
  if factor in (1, none) {
    front
  } else {
    scale(factor * 100%, origin: top + left, reflow: true, sized(factor))
  }
}
#pagebreak()
#paper.reasons.map(draw).join()

#heading[Findings]
#for finding in paper.findings {
  // Figures need a word on whose they are. A chart's title speaks for itself.
  let whose = if finding.blocks.first().kind == "Cards" { subheading(finding.heading) }
  block(breakable: false, above: 1.7em, whose + finding.blocks.map(draw).join())
}
#draw(paper.closing)

#if paper.appendix.len() > 0 { pagebreak() }
#for section in paper.appendix {
  heading[Appendix: #section.heading]
  section.blocks.map(draw).join()
}
