"""A sample sheet to start from. It is valid input as it stands."""

from rfexposure.reports.document import Worksheet

_GATEWAY = ("EX-1", "Gateway", "US CA")
_EXPOSURE = ("general", "head_body")

TEMPLATE = Worksheet(
    "Modes",
    [
        "Reference", "Device", "Regions", "Transmitter", "Mode", "Frequency (MHz)", "Conducted power (dBm)",
        "Tune-up tolerance (dB)", "Antenna gain (dBi)", "Cable loss (dB)", "Duty cycle (%)", "Distance (cm)",
        "Population", "Body part", "Printed power density (mW/cm²)", "FCC limit (mW/cm²)",
    ],
    [
        [*_GATEWAY, "Wi-Fi", "2.4 GHz", "2412-2462", 20, 1, 3, 0, 100, 20, *_EXPOSURE, 0.05, 1],
        [*_GATEWAY, "Wi-Fi", "5 GHz", "5180-5825", 19, 1, 5, 0, 100, 20, *_EXPOSURE, 0.063, 1],
        [*_GATEWAY, "BLE", "GFSK", "2402-2480", 6, 1.5, 2, 0, 100, 20, *_EXPOSURE, 0.0018, 1],
        ["EX-2", "Tag", "US EU", "BLE", "GFSK", "2402-2480", 0, 1, 0.5, 0, 100, 0.5, *_EXPOSURE, None, None],
    ],
)  # fmt: skip
