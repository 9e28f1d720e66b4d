// One chart on a page of its own size.
#let doc = json(bytes(sys.inputs.document))
#set page(width: auto, height: auto, margin: 0pt, fill: white)
#image(bytes(doc.svg), format: "svg", width: doc.inches * 1in)
