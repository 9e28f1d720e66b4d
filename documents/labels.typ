// A4 sheets of 3 × 8 labels, each 70 × 37 mm. Every string arrives as data and stays text.
#let doc = json(bytes(sys.inputs.document))
#set document(title: doc.title)
#set text(font: "DejaVu Sans", size: 8pt, lang: doc.language)
#set page(paper: "a4", margin: (x: 0mm, y: 0.4mm))
#set par(spacing: 0.75em)
#let clipped(body) = block(height: 1.25em, inset: (top: 0.25em), spacing: 0.5em, clip: true, body)

#grid(
  columns: (70mm,) * 3,
  rows: 37mm,
  ..doc.labels.map(label => block(width: 100%, height: 37mm, inset: (x: 6mm, y: 4mm), clip: true, breakable: false, {
    clipped(doc.provider)
    clipped(doc.title)
    par(strong(doc.round))
    par(text(size: 12pt, strong(label.item)))
    par(label.code)
  })),
)
