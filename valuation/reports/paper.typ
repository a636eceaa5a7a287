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

#let titled(part) = block(sticky: true, above: 1.7em, below: 0.7em, text(weight: "bold", size: 10.5pt, part.title))
#let small-print(part) = if part.note != "" { block(above: 0.6em, note(part.note)) }

#let verdict(part) = {
  let hue = rgb((go: "#2b7bba", stages: "#1a9e8c").at(if part.answer == none { "" } else { part.answer }, default: "#dd7e1f"))
  let flag(each) = box(inset: (x: 6pt, y: 3.5pt), radius: 7pt, text(size: 8.5pt, each.label),
    stroke: 0.6pt + if each.warns { orange } else { muted }, fill: if each.warns { orange.lighten(82%) })
  block(width: 100%, inset: 10pt, fill: hue.lighten(90%), stroke: (left: 4pt + hue))[
    #text(size: 16pt, weight: "bold", part.title) #parbreak()
    #text(size: 10.5pt, part.sentence) #parbreak()
    #part.flags.map(flag).join([ ])
  ]
}

#let cards(part) = {
  let digits = calc.max(..part.cards.map(card => card.figure.clusters().len()))
  block(above: 1.2em, breakable: false, grid(
    columns: part.cards.map(_ => 1fr), column-gutter: 6pt, inset: 7pt, stroke: 0.6pt + rule,
    ..part.cards.map(card => [
      #text(weight: "bold", size: 8.5pt, card.label) \
      #text(weight: "bold", size: calc.min(17pt, 560pt / part.cards.len() / digits), fill: blue, card.figure) \
      #text(size: 8pt, card.caption)
    ]),
  ))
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

#let chart(part) = context {
  let picture = image.with(bytes(part.svg), format: "svg", alt: part.title)
  let height = measure(picture(width: 170mm)).height
  block(breakable: false, width: 100%, above: 1.7em)[
    #titled(part)
    #if height > 200mm { picture(height: 200mm) } else { picture(width: 100%) }
    #small-print(part)
  ]
}

#let draw(part) = if part.kind == "Cards" {
  cards(part)
} else if part.kind == "Verdict" {
  verdict(part)
} else if part.kind == "Chart" {
  chart(part)
} else if part.kind == "Table" {
  block(breakable: part.rows.len() > 8, above: 1.7em)[#titled(part) #figures(part) #small-print(part)]
} else if part.caution {
  block(width: 100%, inset: 8pt, fill: orange.lighten(90%), stroke: (left: 2.5pt + orange), breakable: false)[
    #strong(part.title) \ #part.paragraphs.join(parbreak())
  ]
} else [
  #titled(part)
  #part.paragraphs.join(parbreak())
]

#let front = [
  #text(size: 19pt, weight: "bold", paper.title) \
  #v(2pt)
  #note[Decision brief. #paper.basis]
  #paper.brief.map(draw).join()
]
// The brief takes one page, and shrinks a little if it must.
#context {
  let sized(factor) = block(width: 170mm / factor, front)
  let factor = (1, 0.95, 0.9, 0.85, 0.8, 0.7).find(f => measure(sized(f)).height * f <= 252mm)
  if factor in (1, none) { front } else { scale(factor * 100%, origin: top + left, reflow: true, sized(factor)) }
}
#pagebreak()
#paper.reasons.map(draw).join()

#heading[Findings]
#for finding in paper.findings {
  // Figures need a word on whose they are. A chart's title speaks for itself.
  let whose = if finding.blocks.len() > 1 { titled((title: finding.heading)) }
  block(breakable: false, above: 1.7em, whose + finding.blocks.map(draw).join())
}
#draw(paper.closing)

#if paper.appendix.len() > 0 { pagebreak() }
#for section in paper.appendix {
  heading[Appendix: #section.heading]
  section.blocks.map(draw).join()
}
