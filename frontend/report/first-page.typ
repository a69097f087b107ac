// The page that stands alone, for a referring doctor.
#import "parts.typ": *

#let two = report.states.len() > 1
#let most-findings = if two { 3 } else { 6 }
#let most-letters = 160
#let is-long(words) = words.clusters().len() > most-letters
#let brief(words) = {
  let line = words.replace(regex("\s+"), " ")
  if is-long(words) { line.clusters().slice(0, calc.min(most-letters, line.clusters().len())).join() + " … (see page 2)" } else { line }
}

#let maps(it, across) = grid(
  columns: (5mm, ..(across,) * it.columns.len()), align: center + horizon, row-gutter: 1pt,
  [], ..it.columns.map(((title, range)) => text(size: 6.5pt, [#title \ #text(size: 5.5pt, fill: muted, range)])),
  ..it.grid.map(row => (
    rotate(-90deg, reflow: true, box(width: across * 0.94, par(leading: 2pt, text(size: if across < 14mm { 4.8pt } else { 5.5pt })[#row.title#if row.exception != "" { text(size: 4.5pt, fill: amber, " (" + row.exception + ")") }]))),
    ..row.heads.map(head => if head != none { box({
      picture(head.svg, width: across, alt: row.title)
      if head.warning == "Unreliable" { place(bottom + center, box(fill: white, inset: 1pt, text(size: 5pt, fill: amber, weight: "bold", head.warning))) }
    }) }),
  )).flatten(),
)

#let findings(it) = {
  set text(size: 8pt)
  set par(spacing: 6pt, leading: 0.5em)
  let listed = it.verdict.findings
  par(strong(it.verdict.text))
  if listed.len() > 0 {
    list(spacing: 5pt, ..listed.slice(0, calc.min(listed.len(), most-findings)).map(each => [#each.text. #small(each.p)]))
  }
  if listed.len() > most-findings { par(emph[#(listed.len() - most-findings) more are listed with the maps.]) }
  par(it.rhythm)
  for each in it.extremes { par(text(size: 7pt, fill: muted, each)) }
}

#let top = [
  #masthead("Quantitative EEG report")
  #if not draft and report.signing.amendment != "" { callout(muted, wrapped(brief(report.signing.amendment))) }
  #block(above: 9pt, below: 8pt, {
    let listed = report.client + report.clinician.filter(((label, _)) => label == "Prepared by")
    listed += if report.reason == "" { () } else { (("Reason", report.reason),) }
    par(leading: 0.8em, listed.map(((label, value)) => [#small(label.replace(" ", "\u{a0}"))~#wrapped(brief(value))]).join([#h(4mm) ]))
  })
  #set text(size: 8pt)
  #for it in report.states {
    let said = it.caveats
    callout(if said.level == "warning" { amber } else { muted })[*Eyes #it.eyes. #said.headline* #said.causes #said.clean #said.corrected]
  }
  #for it in report.events {
    let standing = it.groups.filter(each => not each.dismissed and not each.doubtful)
    if standing.len() > 0 {
      let first = standing.first()
      callout(pink)[
        *Events to review#if it.eyes != "" [, eyes #it.eyes].* #first.title. #first.extent #first.standing.
        #if standing.len() > 1 [And #(standing.len() - 1) more.] See page 2.
      ]
    }
  }
  = The clinician's conclusion
]

#let bottom(size) = [
  #text(size: 7.5pt, signature)
  = What was measured
  #if two {
    let across = size * 80mm / calc.max(..report.states.map(it => it.columns.len()), 4.4)
    grid(
      columns: (1fr, 1fr), column-gutter: 4mm, row-gutter: 6pt,
      ..report.states.map(it => [#text(fill: muted)[Eyes #it.eyes · #it.montage] #findings(it)]),
      grid.cell(colspan: 2, text(size: 8pt, report.reactivity)),
      ..report.states.map(it => maps(it, across)),
    )
  } else {
    let it = report.states.first()
    grid(columns: (1fr, auto), gutter: 5mm, [#text(fill: muted)[Eyes #it.eyes · #it.montage] #findings(it)], maps(it, size * 100mm / calc.max(it.columns.len(), 4.5)))
  }
  #let any-raw = report.states.any(it => it.grid.any(row => row.exception.starts-with("raw")))
  #block(above: 4pt, grid(
    columns: (auto, auto, 1fr), gutter: 3mm, z-bar, if any-raw { raw-bar },
    small[From above, nose up. A line is a pair beyond ±2. Stripes, × and dotted lines are unreliable. The screen for events can miss some, and rules nothing out.],
  ))
]

// What had to be cut follows whole on the next page.
#let first-page = context {
  // The maps give way to the conclusion, as far as they stay legible.
  let needed = height-of(written(report.summary, ""))
  let size = if needed <= height-left(top, bottom(1)) { 1 } else { 0.76 }
  let conclusion = fitted(report.summary, "None was written.", height-left(top, bottom(size)), "The whole conclusion is on page 2.")
  top
  conclusion.body
  bottom(size)
  pagebreak()
  if not conclusion.whole [
    = The clinician's conclusion
    #written(report.summary, "")
  ]
  if not draft and is-long(report.signing.amendment) { amendment }
  facts(report.client.filter(((_, value)) => is-long(value)))
  if is-long(report.reason) { history }
}
