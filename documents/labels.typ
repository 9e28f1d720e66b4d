// A4 sheets of 3 × 8 labels, each 70 × 37 mm. Every string arrives as data and stays text.
#let doc = json(bytes(sys.inputs.document))
#set document(title: doc.title)
#set text(font: "DejaVu Sans", size: 8pt, lang: doc.language)
#set page(paper: "a4", margin: (x: 0mm, y: 0.4mm))
#set par(spacing: 0.75em)
#let clipped(body) = block(height: 1.25em, inset: (top: 0.25em), spacing: 0.5em, clip: true, body)

// Smaller, or else in two lines: a code has no place to break, and none of it may be lost.
#let fitted(words, size: 8pt, weight: "bold") = layout(room => {
  let set-in(lines, scale) = text(size: size * scale, weight: weight, lines.join(linebreak()))
  let fitting(lines) = calc.min(1, 0.99 * room.width / calc.max(1pt, measure(set-in(lines, 1)).width))
  if fitting((words,)) >= 0.75 {
    set-in((words,), fitting((words,)))
  } else {
    let letters = words.clusters()
    let half = calc.quo(letters.len(), 2)
    let lines = (letters.slice(0, half).join(), letters.slice(half).join())
    set par(leading: 0.3em)
    set-in(lines, calc.min(0.85, fitting(lines)))
  }
})

#grid(
  columns: (70mm,) * 3,
  rows: 37mm,
  ..doc.labels.map(label => block(width: 100%, height: 37mm, inset: (x: 6mm, y: 4mm), clip: true, breakable: false, {
    clipped(doc.provider)
    clipped(doc.title)
    block(spacing: 0.75em, fitted(doc.round))
    block(spacing: 0.75em, fitted(label.item, size: 12pt))
    block(spacing: 0.75em, fitted(label.code, weight: "regular"))
  })),
)
