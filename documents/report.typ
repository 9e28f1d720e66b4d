// Lays out a report document (see blocks.py). Every string arrives as data and stays text.
#let doc = json(bytes(sys.inputs.document))
#let words = doc.words
#let logo(height) = if sys.inputs.logo != "" {
  layout(_ => {
    let picture = image.with(bytes(sys.inputs.logo), format: "svg", alt: doc.provider)
    if measure(picture(height: height)).width > 4 * height { picture(width: 4 * height) } else { picture(height: height) }
  })
}

#let navy = rgb("#16385a")
#let grey = rgb("#505b66")
#let hairline = 0.4pt + rgb("#c3cbd3")
#let wash = rgb("#f1f4f7")
#let tones = (
  satisfactory: rgb("#1e6b45"),
  questionable: rgb("#96620a"),
  unsatisfactory: rgb("#b3372c"),
  not-scored: grey,
)

#set document(title: doc.kind + " " + doc.number, author: doc.provider)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 11pt, lang: doc.language, hyphenate: false, number-width: "tabular", ligatures: false)
#set par(leading: 0.62em, spacing: 1em)
// Sets subscripts, and lets an overlong word wrap. Show rules fail beyond 512 matches in a paragraph.
#let overlong = regex("[^\s\u{200b}]{28,}")
#let subscripted = regex("(\b[xus]|σ|\bRSD|\bHorRat)_(pt|[bErRLswx])\b")
#let wrapped(string) = string.replace(overlong, word => word.text.clusters().chunks(7).map(array.join).join("\u{200b}"))
#let t(string) = if "_" in string {
  let done = 0
  for found in string.matches(subscripted) {
    let (letter, index) = found.captures
    wrapped(string.slice(done, found.start))
    box[#emph(letter)#sub(typographic: false, size: 0.72em, index)]
    done = found.end
  }
  wrapped(string.slice(done))
} else if string.len() >= 28 { wrapped(string) } else { string }

#set page(
  paper: "a4",
  margin: (x: 20mm, top: 26mm, bottom: 24mm),
  header: context if here().page() > 1 {
    set text(size: 9pt, fill: grey)
    let clipped(line) = block(height: 1.2em, clip: true, inset: (top: 0.25em), align(top, t(line)))
    grid(columns: (1fr, auto), column-gutter: 2em, clipped(doc.title), clipped(doc.running))
    v(-0.7em)
    line(length: 100%, stroke: hairline)
  },
  footer: context {
    set text(size: 9pt, fill: grey)
    line(length: 100%, stroke: hairline)
    v(-0.4em)
    let position = words.page.replace("%(page)s", str(here().page())).replace("%(pages)s", str(counter(page).final().first()))
    grid(columns: (1fr, auto), column-gutter: 2em, t(doc.footer), position)
  },
  background: if doc.watermark != "" {
    rotate(-50deg, text(size: 90pt, fill: rgb("#e6e9ec"), weight: "bold", doc.watermark))
  },
)

#set heading(numbering: "1.1")
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 1): set block(above: 1.7em, below: 0.8em)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.8em)
#show figure: set block(above: 1.3em, below: 1.2em)
#show figure.where(kind: table): set figure.caption(position: top)
#let label-of(word, number) = [#text(weight: "bold", fill: navy)[#word #number.] ]
#show figure.caption: it => block(width: 100%, sticky: it.kind == table, align(left, text(size: 9.5pt)[
  #if it.numbering != none { label-of(it.supplement, context it.counter.display(it.numbering)) }#it.body
]))

// A block may bring its own number, which spares a second layout of every page.
#let captioned(it, kind, word, body) = if "number" in it {
  figure(kind: kind, numbering: none, caption: label-of(word, it.number) + t(it.caption), body)
} else {
  figure(kind: kind, supplement: word, caption: t(it.caption), body)
}

// A verdict is a word and a shape as well as a colour.
#let shape(verdict) = {
  let (size, fill) = (0.58em, tones.at(verdict))
  box(width: 0.95em, align(left, if verdict == "satisfactory" {
    circle(width: size, fill: fill)
  } else if verdict == "questionable" {
    polygon(fill: fill, (0em, size), (size / 2, 0em), (size, size))
  } else if verdict == "unsatisfactory" {
    square(size: size, fill: fill)
  } else {
    circle(width: size, stroke: 0.6pt + fill)
  }))
}

#let cell(value) = if type(value) == str {
  t(value)
} else if "verdict" in value {
  let signal = value.verdict in ("questionable", "unsatisfactory")
  let style = if signal { (fill: tones.at(value.verdict), weight: "bold") } else { (:) }
  box[#shape(value.verdict)#text(..style, value.text)]
} else {
  if value.lead != "" { hide(value.lead) } + value.text + if value.pad != "" { hide(value.pad) }
}

#let facts(pairs) = grid(
  columns: (42mm, 1fr),
  inset: (y: 0.45em),
  stroke: (_, y) => (bottom: hairline, top: if y == 0 { hairline }),
  ..pairs.map(((label, value)) => (text(fill: grey, t(label)), cell(value))).flatten(),
)

#let data-table(it) = {
  // Text takes the spare width. Where there is none, the gaps before the numbers share it.
  let spare = "text" in it.kinds
  let columns = it.kinds.map(kind => if kind == "text" { 1fr } else { auto })
  let content(value) = if type(value) == str { value } else { value.at("lead", default: "") + value.text + value.at("pad", default: "") }
  let headed = it.header.any(title => title != "")
  let head(title) = text(weight: "bold", fill: navy, t(title))
  let dense = "bands" in it
  let band(n) = if dense and str(n) in it.bands {
    let (title, outcome) = it.bands.at(str(n))
    let line = grid(columns: (1fr, auto), column-gutter: 1em, head(title), cell(outcome))
    (table.header(level: 2, table.cell(colspan: it.kinds.len(), align: left, fill: wash, line)),)
  } else { () }
  show figure: set block(breakable: it.rows.len() > if dense { 6 } else { 12 } or it.rows.flatten().any(value => type(value) == str and value.len() > 200))
  captioned(it, table, words.table, {
    set text(size: if dense { 9pt } else { 9.5pt })
    set par(leading: 0.45em) if dense
    let laid(columns) = table(
      columns: columns,
      align: (x, y) => (if it.kinds.at(x) == "number" { center } else { left }) + (if y == 0 { bottom } else { top }),
      inset: (x, _) => (y: if dense { 0.33em } else { 0.42em }, right: 0.6em, left: if not dense and x > 0 and it.kinds.at(x - 1) == "number" and it.kinds.at(x) != "number" { 1.2em } else { 0.6em }),
      stroke: (_, y) => (top: if y == 0 { 0.8pt + navy } else if y == 1 and headed { 0.5pt + navy } else { hairline }, bottom: 0.8pt + navy),
      fill: (_, y) => if y == 0 and headed { wash },
      ..if headed { (table.header(..it.header.map(head)),) },
      ..it.rows.enumerate().map(((n, row)) => band(n) + row.map(cell)).flatten(),
    )
    if spare { laid(columns) } else {
      context {
        // The longest cell of each column, by its number of characters, stands for its width.
        let needed = range(it.kinds.len()).map(x => {
          let longest = it.rows.map(row => row.at(x)).sorted(key: value => content(value).len()).last()
          let title = calc.min(measure(head(it.header.at(x))).width, 26mm)
          calc.min(calc.max(measure(cell(longest)).width, title), 60mm) + 7mm
        })
        laid(needed.map(width => width / 1mm * 1fr))
      }
    }
  })
}

#let picture(it) = captioned(it, image, words.figure, {
  let (width, height) = (170mm * it.share, 170mm * it.share * it.aspect)
  box(width: width, height: height, {
    image(bytes(it.svg), format: "svg", width: width, alt: it.caption)
    for (x, y) in it.at("marks", default: ()) {
      let diamond = polygon(fill: navy, stroke: 0.6pt + white, (0pt, 4.5pt), (4.5pt, 0pt), (9pt, 4.5pt), (4.5pt, 9pt))
      place(top + left, dx: x * width - 4.5pt, dy: y * height - 4.5pt, diamond)
    }
    if it.spot != none {
      let (x, y) = (it.spot.left * width, it.spot.top * height)
      let span = it.spot.width * width
      place(top + left, dx: x, dy: y, rect(width: span, height: it.spot.height * height, stroke: 1.1pt + navy))
      let flag = box(fill: navy, inset: (x: 1.6mm, y: 1.2mm), radius: 0.6mm, text(size: 8.5pt, fill: white, weight: "bold", it.spot_label))
      context {
        let size = measure(flag)
        let start = calc.max(0.07 * width, calc.min(x + (span - size.width) / 2, width - size.width))
        place(top + left, dx: start, dy: y - size.height, flag)
      }
    }
  })
})

#let chart(it) = block(breakable: false, width: 100%, above: 1.3em, below: 1.3em, {
  picture(it)
  if it.key != "" { block(above: 0.5em, text(size: 9pt, fill: grey, t(it.key))) }
})

#let listed = math.class("punctuation", if doc.language == "tr" { ";" } else { "," })

#let show-block(it) = if it.type == "heading" {
  if "number" in it {
    heading(level: it.level, numbering: none, [#it.number #t(it.text)])
  } else {
    heading(level: it.level, numbering: if it.numbered { "1.1" }, t(it.text))
  }
} else if it.type == "paragraph" {
  block(sticky: it.sticky, par(t(it.text)))
} else if it.type == "small-print" {
  block(above: 0.7em, text(size: 9.5pt, fill: grey, t(it.text)))
} else if it.type == "list" {
  if it.numbered { enum(numbering: "[1]", spacing: 0.8em, ..it.entries.map(t)) } else { list(spacing: 0.8em, ..it.entries.map(t)) }
} else if it.type == "facts" {
  facts(it.pairs)
} else if it.type == "callout" {
  let tone = if it.tone == none { navy } else { tones.at(it.tone) }
  block(width: 100%, fill: wash, stroke: (left: 2pt + tone), inset: 0.9em, breakable: false, {
    set par(spacing: 0.8em)
    par[#if it.tone != none { shape(it.tone) }#text(weight: "bold", fill: tone, t(it.title))]
    it.lines.map(t).map(par).join()
  })
} else if it.type == "formula" {
  show regex("\d+\.\d+"): number => if doc.language == "tr" { number.text.replace(".", ",") } else { number }
  math.equation(block: true, eval("$" + it.source + "$", scope: (listed: listed)))
} else if it.type == "table" {
  data-table(it)
} else if it.type == "figure" {
  chart(it)
} else if it.type == "together" {
  block(breakable: false, above: 1.9em, it.blocks.map(show-block).join())
} else if it.type == "page-break" {
  pagebreak(weak: true)
} else if it.type == "contents" {
  set text(size: 10pt)
  set outline.entry(fill: text(fill: grey, repeat(gap: 0.3em)[.]))
  outline(title: words.contents, depth: 2)
  if not it.at("runs_on", default: false) { pagebreak(weak: true) }
  outline(title: words.tables, target: figure.where(kind: table))
  context if query(figure.where(kind: image)).len() > 0 {
    outline(title: words.figures, target: figure.where(kind: image))
  }
} else {
  panic("unknown block", it.type)
}

#let masthead(height) = {
  grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    align: horizon,
    text(size: 14pt, weight: "bold", fill: navy, t(doc.provider)),
    logo(height),
  )
  line(length: 100%, stroke: 1.6pt + navy)
}
#let title(size) = {
  set par(spacing: 0.7 * size)
  par(text(size: 11pt, tracking: 0.12em, fill: grey, upper(if doc.language == "tr" { doc.kind.replace("i", "İ") } else { doc.kind })))
  par(leading: 0.5em, text(size: size, weight: "bold", fill: navy, t(doc.title)))
  if doc.subtitle != "" { par(text(size: size * 0.55, fill: grey, t(doc.subtitle))) }
}

#if doc.cover {
  masthead(20mm)
  v(2fr)
  title(28pt)
  v(3fr)
  facts(doc.facts)
  v(0.6fr)
  pagebreak()
} else {
  v(-8mm)
  masthead(13mm)
  v(2mm)
  title(19pt)
  grid(columns: 1, facts(doc.facts))
}

#doc.blocks.map(show-block).join()

#block(above: 2em, width: 100%, grid(
  columns: (1fr, auto, 1fr),
  column-gutter: 1em,
  align: horizon,
  line(length: 100%, stroke: 0.6pt + navy), text(fill: navy, weight: "bold", words.end), line(length: 100%, stroke: 0.6pt + navy),
))
