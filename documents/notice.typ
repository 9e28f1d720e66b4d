// Laid over each page of a report that no longer stands: one page for each size (see notices.py).
#let doc = json(bytes(sys.inputs.document))
#let red = rgb("#b3372c")
#set text(font: "DejaVu Sans", lang: doc.language, fill: red, ligatures: false)
#for (width, height) in doc.sizes {
  page(width: width * 1pt, height: height * 1pt, margin: 0pt, fill: none, {
    // Above a report's header, and far enough from the edge for a printer.
    place(top + center, dy: 4mm, block(
      width: 100% - 20mm,
      height: 8.5mm,
      inset: (x: 2mm),
      fill: white,
      stroke: 1.2pt + red,
      align(horizon, layout(room => {
        let said(size) = par(leading: 0.35em, text(size: size, weight: "bold", doc.sentence))
        let fits(size) = measure(said(size), width: room.width).height < 6.5mm
        align(center, said((8.5pt, 7.5pt, 6.5pt, 5.5pt).find(size => fits(size) or size == 5.5pt)))
      })),
    ))
    context {
      let word(size) = box(text(size: size, weight: "bold", fill: red.transparentize(87%), doc.word))
      let size = 10pt * (0.95 * calc.min(width, height) * 1pt / measure(word(10pt)).width)
      place(center + horizon, rotate(-calc.atan2(width, height), word(size)))
    }
  })
}
