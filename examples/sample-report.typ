// A made-up report on a made-up device, with two slips planted in it. `make docs` compiles it, and its revision.
#let revised = sys.inputs.at("revised", default: "no") == "yes"
#let number = "EX-2026-0417" + if revised { "-R1" }
#let either(first, second) = if revised { second } else { first }

#set document(title: "RF exposure evaluation " + number, date: none)
#set page(
  paper: "a4",
  margin: (x: 16mm, y: 24mm),
  header: text(size: 9pt)[Example Test House #h(1fr) Report No.: #number],
  footer: context text(size: 9pt)[A sample for rfexposure. No such device or lab exists. #h(1fr) Page #here().page() of 2],
)
#set text(font: "Roboto", size: 10.5pt, hyphenate: false)
#set table(stroke: 0.5pt, inset: 6pt)

#v(25mm)
#text(size: 24pt, weight: "bold")[RF exposure evaluation]

#table(
  columns: (45mm, 1fr),
  [Product name:], [Greenhouse gateway],
  [Model:], [GW-200],
  [FCC ID:], [2ZZZZ-GW200],
  [Applicant:], [Example Instruments],
  [Standard:], [47 CFR 2.1091 and 47 CFR 1.1310],
)

The gateway is fixed to a wall. It is a mobile device, used at a separation distance of 20 cm or more.

#pagebreak()
= Maximum permissible exposure
The power density is calculated as S = PG / 4πR², and compared with the limit for the general population.

#table(
  columns: (auto,) + (1fr,) * 7,
  align: center + horizon,
  fill: (_, row) => if row == 0 { luma(232) },
  table.header(
    [Mode], [Frequency (MHz)], [Max tune-up power (dBm)], [Max tune-up power (mW)], [Antenna gain (dBi)],
    [Distance (cm)], [Power density (mW/cm2)], [Limit (mW/cm2)],
  ),
  [LoRa], [902.3], [27.0], [501.19], [3.0], [20], [0.1989], either[1.000][0.602],
  [802.11b], [2437], [21.0], [125.89], [4.5], [20], either[0.0250][0.0706], [1.000],
  [802.11n], [2437], [19.0], [79.43], [4.5], [20], [0.0445], [1.000],
  [BLE], [2440], [6.0], [3.98], [2.0], [20], [0.0013], [1.000],
)

= Simultaneous transmission
The radios cannot transmit simultaneously.

= Conclusion
Every power density is under its limit, so the device complies.
