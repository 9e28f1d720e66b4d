// Lays out a certificate (see certificate.py). Every string arrives as data and stays text.
#let doc = json(bytes(sys.inputs.document))
#let navy = rgb("#16385a")
#let grey = rgb("#505b66")
#set document(title: doc.kind, author: doc.provider)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 12pt, lang: doc.language, hyphenate: false, ligatures: false)
#set page(paper: "a4", margin: 26mm, background: rect(width: 100% - 24mm, height: 100% - 24mm, stroke: 1.6pt + navy, inset: 1.5mm, rect(width: 100%, height: 100%, stroke: 0.4pt + navy)))

#align(center, {
  if sys.inputs.logo != "" { image(bytes(sys.inputs.logo), format: "svg", alt: doc.provider, width: 70mm, height: 20mm, fit: "contain") }
  par(text(size: 15pt, weight: "bold", fill: navy, doc.provider))
  v(1fr)
  par(text(size: 30pt, fill: navy, doc.kind))
  v(0.6fr)
  par(spacing: 0.6em, text(size: 21pt, weight: "bold", doc.name))
  par(text(fill: grey, doc.address))
  v(3mm)
  par(doc.statement)
  par(text(size: 16pt, weight: "bold", fill: navy, doc.title))
})
#v(0.8fr)
#grid(
  columns: (48mm, 1fr),
  inset: (y: 0.5em),
  stroke: (y: 0.4pt + rgb("#c3cbd3")),
  ..doc.facts.map(((label, value)) => (text(fill: grey, label), value)).flatten(),
)
#v(1fr)
#block(breakable: false, grid(
  columns: (1fr, 34mm),
  column-gutter: 6mm,
  align: horizon,
  text(size: 10pt, fill: grey)[#par(doc.limits) #par[#doc.check \ #link(doc.link, text(size: 9pt, doc.link))]],
  image(bytes(doc.svg), format: "svg", alt: doc.link, width: 34mm),
))
