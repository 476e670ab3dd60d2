// The report for a manager. analysis/exports/pdf.py supplies every word and number.
#let data = json(bytes(sys.inputs.data))

#let (ink, muted, rule) = (rgb("171c26"), rgb("566074"), rgb("dfe3ea"))
#let (accent, soft, sunken) = (rgb("2450c7"), rgb("e8eefc"), rgb("f5f6f8"))
#let risk = (
  H: (ink: rgb("b42318"), fill: rgb("fbd9d4")),
  M: (ink: rgb("855000"), fill: rgb("fcebc0")),
  L: (ink: rgb("176b41"), fill: rgb("d8f0e1")),
)

#set document(title: data.title)
#set text(
  font: ("Inter", "Noto Sans", "Segoe UI", "Helvetica Neue", "Arial", "Noto Sans Arabic", "DejaVu Sans", "Noto Sans CJK SC"),
  size: 9pt,
  fill: ink,
)
#set par(leading: 0.55em)
#show heading: set text(size: 12pt, weight: 600)
#show heading: set block(above: 20pt, below: 7pt)

// Each line of a user's text runs in the direction of its first letter.
#let right-to-left = regex("^\P{L}*[\p{Arabic}\p{Hebrew}]")
#let said(words) = if words.contains("\u{2029}") {
  let (first, ..asides) = words.split("\u{2029}")
  stack(spacing: 0.6em, said(first), ..asides.map(aside => text(7pt, muted, weight: 400, said(aside))))
} else if words.contains("\n") {
  stack(spacing: 0.6em, ..words.split("\n").map(said))
} else if words.starts-with(right-to-left) {
  block(width: 100%, inset: (right: 5pt), align(right, text(dir: rtl, lang: "fa", words)))
} else { words }

#set page(
  paper: "a4",
  margin: (x: 17mm, top: 17mm, bottom: 20mm),
  footer: context text(7.5pt, muted)[#data.footer #h(1fr) #counter(page).display("1 / 1", both: true)],
)

#let introduce(part) = {
  heading(part.title)
  if part.note != "" { block(sticky: true, above: 0pt, below: 7pt, text(8pt, muted, part.note)) }
}

#let range-strip(value, deepest) = {
  let (low, rank, high) = value.split(" ").map(int)
  let at(rank) = 4% + 92% * (rank - 1) / calc.max(deepest - 1, 1)
  let strip = box(width: 100%, height: 6pt, {
    place(horizon, line(length: 100%, stroke: 0.5pt + rule))
    place(horizon, dx: at(low), line(length: at(high) - at(low), stroke: (paint: accent.lighten(60%), thickness: 4pt, cap: "round")))
    place(horizon, dx: at(rank) - 2.6pt, circle(radius: 2.6pt, fill: accent))
  })
  grid(columns: (1fr, auto), column-gutter: 3pt, strip, box(width: 26pt, align(right, text(7pt, muted)[#low–#high])))
}

#let listing(part) = {
  let kinds = part.columns.map(column => column.kind)
  let ranges = kinds.position(kind => kind == "range")
  let deepest = if ranges != none { calc.max(..part.rows.map(row => int(row.at(ranges).split(" ").last()))) }
  let cell(kind, value) = if value == "" { none } else if kind == "range" {
    range-strip(value, deepest)
  } else if kind == "priority" {
    box(fill: risk.at(value).fill, radius: 5pt, outset: (y: 2.5pt), inset: (x: 5pt), text(risk.at(value).ink, weight: 600, value))
  } else if kind == "place" and int(value) <= data.top_k {
    table.cell(fill: soft, text(accent, weight: 600, value))
  } else if kind == "rank" { text(weight: 700, value) } else if kind == "name" {
    text(weight: 500, said(value))
  } else if kind == "code" { text(7pt, muted, value) } else if kind == "text" { said(value) } else { value }

  // A short table stays on one page with its heading.
  block(breakable: part.rows.len() > 10 or part.rows.flatten().sum(default: "").len() > 2500, above: 20pt, {
    introduce(part)
    set text(8pt)
    if part.rows != () {
      table(
        columns: part.columns.map(column => column.width * 1fr),
        align: (x, y) => (if kinds.at(x) in ("text", "name", "code") { left } else { center }) + if y == 0 { bottom } else { top },
        inset: (x: 3pt, y: 4.5pt),
        stroke: (x, y) => (bottom: if y == 0 { 0.7pt + muted } else { 0.5pt + rule }),
        table.header(..part.columns.map(column => text(7pt, muted, weight: 600, column.header))),
        ..part.rows.map(row => kinds.zip(row).map(pair => cell(..pair))).flatten(),
      )
    }
  })
}

#let pareto(chart) = block(breakable: false, above: 20pt, {
  introduce(chart)
  set text(8pt)
  let longest = calc.max(..chart.bars.map(bar => calc.max(..bar.values.map(array.first))))
  let drawn(values) = stack(spacing: 1.5pt, ..values.zip((accent, rgb("3d9b6b"))).map((((rpn, label), fill)) => stack(
    dir: ltr,
    spacing: 3pt,
    rect(width: 90% * rpn / longest, height: if values.len() > 1 { 5.5pt } else { 8pt }, fill: fill, radius: 1pt),
    align(horizon, text(6.5pt, label)),
  )))
  grid(
    columns: (auto, 38%, 1fr, auto),
    column-gutter: 7pt,
    row-gutter: 6pt,
    align: (x, y) => horizon + if x == 3 { right } else { left },
    ..chart.bars.map(bar => (text(7pt, muted, bar.code), said(bar.name), drawn(bar.values), text(muted, bar.share))).flatten(),
  )
})

#let risk-map(map, axes) = {
  let (height, width) = (map.rows.len(), map.rows.first().len())
  let square(found) = if found == none { grid.cell(fill: sunken, none) } else {
    let look = risk.at(found.priority, default: (ink: accent, fill: soft))
    grid.cell(fill: look.fill, text(look.ink)[#text(weight: 600, str(found.count))#text(5pt, found.priority)])
  }
  let tick(level) = text(6.5pt, muted, str(level))
  grid(
    columns: (10pt, 12pt) + (205pt / width,) * width,
    rows: (16pt,) + (150pt / height,) * height + (12pt, 11pt),
    align: center + horizon,
    stroke: 1pt + white,
    grid.cell(colspan: 2, none), grid.cell(colspan: width, align: left + horizon, text(weight: 600, map.title)),
    grid.cell(rowspan: height, rotate(-90deg, reflow: true, text(7pt, muted, axes.first()))),
    ..map.rows.enumerate().map(((at, row)) => (tick(height - at), ..row.map(square))).flatten(),
    grid.cell(colspan: 2, none), ..range(1, width + 1).map(tick),
    grid.cell(colspan: 2, none), grid.cell(colspan: width, text(7pt, muted, axes.last())),
  )
}

#text(8pt, accent, weight: 600, tracking: 0.06em, upper(data.kicker))
#block(above: 9pt, below: 14pt, text(22pt, weight: 700, said(data.title)))
#{
  let fact((label, words)) = [#text(7pt, muted, label) #block(above: 4pt, text(8.5pt, said(words)))]
  let is-short(pair) = pair.last().clusters().len() <= 40
  grid(columns: (1fr,) * 4, column-gutter: 10pt, row-gutter: 9pt, ..data.facts.filter(is-short).map(fact))
  for pair in data.facts.filter(pair => not is-short(pair)) { block(above: 9pt, fact(pair)) }
}

#for note in data.notes { block(width: 100%, fill: rgb("fdf1d6"), radius: 3pt, inset: 8pt, text(8pt, said(note))) }

#block(width: 100%, above: 16pt, fill: soft, stroke: (left: 3pt + accent), inset: 12pt, {
  text(14pt, weight: 600, data.headline)
  if data.support != "" { block(above: 8pt, data.support) }
})

#block(above: 12pt, grid(
  columns: data.counts.map(count => calc.max(count.first().len(), 15) * 1fr),
  column-gutter: 6pt,
  ..data.counts.map(((label, value, is-urgent)) => block(width: 100%, stroke: 0.6pt + rule, radius: 4pt, inset: 8pt)[
    #text(7pt, muted, label)
    #block(above: 6pt, text(if value.len() > 10 { 9pt } else { 14pt }, weight: 600, fill: if is-urgent { risk.H.ink } else { ink }, value))
  ]),
))

#data.parts.top.map(listing).join()
#data.parts.findings.map(listing).join()
#if data.pareto != none { pareto(data.pareto) }
#if data.maps != none {
  block(breakable: false, above: 20pt, {
    introduce(data.maps)
    set text(8pt)
    grid(columns: (1fr, 1fr), ..data.maps.maps.map(map => risk-map(map, data.maps.axes)))
  })
}
#(data.parts.ranks + data.parts.actions + data.parts.basis).map(listing).join()

#set page(flipped: true)
#(data.parts.worksheet + data.parts.reliability).map(listing).join()
