// The documents of a made-up product, with two discrepancies planted in them. `make docs` compiles each of them.
#let which = sys.inputs.at("document")
#let revised = which == "exposure-report-revised"
#let numbers = (
  exposure-report: "EX-2026-0530",
  exposure-report-revised: "EX-2026-0530-R1",
  test-report-wifi: "EX-2026-0527",
  test-report-lora: "EX-2026-0528",
)

#set document(title: which, date: none)
#set page(
  paper: "a4",
  margin: (x: 16mm, y: 24mm),
  header: if which in numbers { text(size: 9pt)[Example Test House #h(1fr) Report No.: #numbers.at(which)] },
  footer: context text(size: 9pt)[A sample. No such device or lab exists. #h(1fr) Page #here().page()],
)
#set text(font: "Roboto", size: 10.5pt, hyphenate: false)
#set table(stroke: 0.5pt, inset: 6pt)
#set heading(numbering: "1.1")

#let title(name) = { v(15mm); text(size: 24pt, weight: "bold", name) }
#let pairs(..cells) = table(columns: (50mm, 1fr), ..cells)
#let results(head, ..cells) = table(
  columns: (1fr,) * head.len(),
  align: center + horizon,
  fill: (_, row) => if row == 0 { luma(232) },
  table.header(..head),
  ..cells,
)
#let cover(name, standard) = {
  title(name)
  pairs(
    [Product name:], [Soil sensor hub],
    [Model:], [SH-40],
    [FCC ID:], [2ZZZZ-SH40],
    [Applicant:], [Example Instruments],
    [Standard:], standard,
  )
  pagebreak()
}
#let test-report(band, modulation, antenna, gain, powers, densities) = [
  #cover[FCC radio test report][FCC Part 15 Subpart C, 15.247]
  = General description of the product
  #pairs(
    [Operating frequency:], band,
    [Modulation:], modulation,
    [Antenna type:], antenna,
    [Antenna gain:], gain,
    [Power supply:], [DC 5 V],
  )
  The bandwidth, the band edges and the spurious emissions comply. Their plots are left out of this sample.
  #pagebreak()
  = Conducted output power
  == Limit
  The conducted output power shall not exceed 1 W (30 dBm), with an antenna of up to 6 dBi.
  == Test result
  #results(([Mode], [Frequency (MHz)], [Average power (dBm)], [Limit (dBm)], [Result]), ..powers)
  = Power spectral density
  == Test result
  #results(([Mode], [Frequency (MHz)], [PSD (dBm/3kHz)], [Limit (dBm/3kHz)], [Result]), ..densities)
]

#if which.starts-with("exposure-report") [
  #cover[RF exposure evaluation][47 CFR 2.1091 and 47 CFR 1.1310]
  = Maximum permissible exposure
  The hub is a mobile device. The power density is calculated as S = PG / 4πR², and compared with the limit for the
  general population.
  #results(
    (
      [Mode], [Frequency (MHz)], [Max tune-up power (dBm)], [Antenna gain (dBi)], [Distance (cm)],
      [Power density (mW/cm2)], [Limit (mW/cm2)],
    ),
    ..if revised {
      ([802.11b], [2437], [21.0], [3.2], [20], [0.0523], [1.000], [LoRa], [903.0], [22.0], [2.0], [20], [0.0500], [0.602])
    } else {
      ([802.11b], [2437], [18.0], [3.2], [20], [0.0262], [1.000])
    },
  )
  #if revised [
    = Simultaneous transmission
    The radios cannot transmit simultaneously.
  ]
  = Conclusion
  Every power density is under its limit, so the device complies.
] else if which == "test-report-wifi" {
  test-report(
    [802.11b/g: 2412-2462 MHz], [DSSS, OFDM], [PCB antenna PA-24], [3.2 dBi],
    (
      [802.11b], [2412], [19.62], [30], [Pass], [802.11b], [2437], [20.14], [30], [Pass],
      [802.11b], [2462], [19.85], [30], [Pass], [802.11g], [2437], [17.31], [30], [Pass],
    ),
    ([802.11b], [2437], [-4.12], [8], [Pass], [802.11g], [2437], [-9.37], [8], [Pass]),
  )
} else if which == "test-report-lora" {
  test-report(
    [903.0-927.5 MHz], [LoRa], [Whip], [2.0 dBi],
    ([LoRa], [903.0], [21.43], [30], [Pass], [LoRa], [914.2], [21.27], [30], [Pass], [LoRa], [927.5], [21.06], [30], [Pass]),
    ([LoRa], [903.0], [5.84], [8], [Pass]),
  )
} else if which == "antenna-sheet" [
  #title[PA-24 antenna data sheet]
  #pairs([Impedance:], [50 Ω], [VSWR:], [Under 2], [Polarization:], [Linear])
  #results(
    ([Frequency (MHz)], [Peak gain (dBi)], [Efficiency (%)]),
    [2400], [2.9], [64], [2450], [3.2], [68], [2500], [3.6], [70], [5500], [4.8], [61],
  )
] else [
  #title[SH-40 user manual]
  = Installation
  Unpack the hub, and fix it to a wall. Leave 5 cm above it for ventilation.
  = Regulatory notices
  FCC ID: 2ZZZZ-SH40

  To meet the limits for RF exposure, keep a distance of at least 20 cm between the antennas and your body.
]
