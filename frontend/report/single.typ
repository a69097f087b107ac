#import "parts.typ": *
#import "first-page.typ": first-page, most-findings, two
#import "appendix.typ": appendix
#import "sources.typ": source-tables, sources
#show: sheet.with("Quantitative EEG report")

#first-page

= Traces and events
#if report.observations != "" [
  == The reader's observations
  #written(report.observations, "")
]
#for it in report.events.filter(it => it.groups.len() > 0) [
  == #if it.to_review [Events to review] else [Events]#if it.eyes != "" [, eyes #it.eyes]
  #set text(size: 7.5pt)
  #for each in it.groups.slice(0, calc.min(it.groups.len(), it.listed)) {
    callout(if each.doubtful or each.dismissed { muted } else { pink })[
      *#each.title#if each.doubtful [ (doubtful)].* #each.extent #each.standing.
      #small[#each.look_alikes #each.treatment]
    ]
  }
  #if it.groups.len() > it.listed [#(it.groups.len() - it.listed) less striking groups are listed in the version with long tables. ]
]
#for it in report.events.filter(it => not it.screened) { callout(amber, it.note) }
#let fullest = report.events.sorted(key: it => (it.screened, it.groups.len()).map(int)).last()
#if fullest.screened { par(small(fullest.note)) }
#for it in report.events { pages(it.pictures, eyes: it.eyes) }
#for it in report.states { pages(it.excerpts, eyes: it.eyes) }

#let marks = [From above, nose up. Striped and × are unreliable; ○ has no value. A line is a pair beyond ±2, dotted if unreliable.]
#let row = panel.with(across: 9, sourced: false)
#for it in report.states.filter(it => it.is_measured) [
  #pagebreak(weak: true)
  = Maps by band, eyes #it.eyes · #it.montage
  #if it.verdict.findings.len() > most-findings {
    set text(size: 7pt)
    [Further findings: #it.verdict.findings.slice(most-findings).map(each => each.text + " (" + each.p + ").").join(" ")]
  }
  #legend(marks)
  #let (ratios, peak) = it.maps.slice(2, 4)
  #it.maps.slice(0, 2).map(row).join()
  #row(ratios + (heads: ratios.heads + peak.heads.map(head => head + (title: "Alpha peak", subtitle: ""))), across: calc.max(9, ratios.heads.len() + peak.heads.len()))
  #it.maps.slice(4).map(row).join()
]

#pagebreak(weak: true)
= Single frequencies, and power from moment to moment
#legend[Each is the measured frequency nearest to the whole hertz.]
#small(report.jtfa_note)
#for it in report.states {
  panel(it.single + (title: "Eyes " + it.eyes + ", by hertz"), across: 11, sourced: false)
  for each in it.jtfa { row(each + (title: "Eyes " + it.eyes + ", JTFA absolute power"), across: calc.max(10, each.heads.len())) }
}

#for it in report.states.filter(it => it.sources != none) [
  = Sources, eyes #it.eyes
  #sources(it.sources)
]

= Quality and methods
#for it in report.states [
  == Eyes #it.eyes
  #set text(size: 7pt)
  #let checked(status) = it.checklist.filter(each => each.status == status)
  #(it.quality.map(((label, figure, wanted)) => [#label #strong(figure) (#wanted)]) + it.recording.map(((label, value)) => [#label: #value])).join([ · ])
  #for each in it.notices { par(spacing: 5pt, if each.level == "warning" [#text(fill: amber, weight: "bold")[Warning.] #each.message] else { each.message }) }
  #for (status, title) in (("not met", "Guideline not met"), ("met", "Acquisition")) {
    if checked(status).len() > 0 {
      par(spacing: 5pt)[#text(fill: if status == "met" { muted } else { amber }, title + ":") #checked(status).map(each => [#each.label, #wrapped(each.value)#if status != "met" [ (#each.guideline)]]).join("; ").]
    }
  }
  #if checked("not recorded").len() > 0 { par(spacing: 5pt, small[Not recorded: #checked("not recorded").map(each => each.label).join("; ").]) }
]
== Methods
#notes((
  ..report.states.map(it => ("Verdict", it.verdict.note)).dedup().filter(((_, note)) => note != ""),
  ..report.methods,
  ..report.states.map(it => (
    "Maps, eyes " + it.eyes, it.bases + if it.sources != none { " " + it.sources.absolute.source + ": sources." },
  )),
  ..report.states.filter(it => it.sources != none).map(it => ("Anatomy", it.sources.credit)).dedup(),
))
#signed-hash

#for it in report.states.filter(it => it.appendix != none) [
  #pagebreak()
  = Long tables, eyes #it.eyes
  #appendix(it.appendix)
  #if it.sources != none { source-tables(it.sources) }
]
