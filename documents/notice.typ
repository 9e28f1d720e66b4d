// Laid over each page of a report that no longer stands: one page for each size (see notices.py).
#let doc = json(bytes(sys.inputs.document))
#let red = rgb("#b3372c")
#set text(font: "DejaVu Sans", lang: doc.language, fill: red, ligatures: false)
#for (width, height) in doc.sizes {
  page(width: width * 1pt, height: height * 1pt, margin: 0pt, fill: none, {
    // Above a report's header, and far enough from the edge for a printer.
    place(top + center, dy: 4.5mm, block(
      width: 100% - 20mm,
      height: 10.5mm,
      inset: (x: 2mm),
      fill: white,
      stroke: 1.2pt + red,
      align(center + horizon, par(leading: 0.4em, text(size: 8.5pt, weight: "bold", doc.sentence))),
    ))
    context {
      let word(size) = box(text(size: size, weight: "bold", fill: red.transparentize(87%), doc.word))
      let size = 10pt * (0.95 * calc.min(width, height) * 1pt / measure(word(10pt)).width)
      place(center + horizon, rotate(-calc.atan2(width, height), word(size)))
    }
  })
}
