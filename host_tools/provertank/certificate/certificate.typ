#import "style.typ": *
#show: sheet.with(
  title: data.title,
  subtitle: data.subject,
  reference: data.reference,
  stamp: data.stamp,
)

#if data.problems != () {
  banner("DO NOT SIGN", tone: "bad")[
    *The records behind this certificate do not verify.* #list(..data.problems)
  ]
}
#if "SIMULATED" in data.stamp {
  banner("SIMULATED", tone: "warn")[These runs come from the simulator. No real tank was calibrated.]
}
#banner(data.outcome.headline, tone: data.outcome.tone, data.outcome.sentences.join(" "))

#for pair in data.sections.chunks(2) {
  let parts = pair.map(((title, pairs)) => [= #title
    #facts(pairs, label-width: 33mm)])
  side-by-side(..parts, ..([],) * (2 - pair.len()))
}

// A table that ends in words gives them the room that is left; figures share it evenly.
#let widths(part) = {
  let last = part.header.len() - 1
  range(last + 1).map(column => {
    if last in part.words and part.words.len() > last { if column == last { 1fr } else { auto } }
    else if column in part.words or part.header.at(column) in ("Run", "k") { auto }
    else if last < 4 { 34mm } else { 1fr }
  })
}

#for part in data.tables {
  block(breakable: part.rows.len() > 22, above: 4.5mm)[
    = #part.title
    #figures(part.header, part.rows, columns: widths(part), words: part.words, dense: true)
    #if part.note != "" { small(part.note) }
    #if part.chart != "" { chart(part.chart, alt: "The error of each mark") }
  ]
}

#block(breakable: false, above: 4.5mm)[
  = Statements
  #list(..data.statements, data.software)
  #if data.record != () [
    = Record
    #facts(data.record.map(((label, value)) => (label, code(value))))
  ]
  #signatures((("Technician", data.technician), ("Approved by", "")))
]
