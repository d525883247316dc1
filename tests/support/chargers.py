"""A wireless charger's report, for the writers."""

SIDES = [f"Position {letter}" for letter in "ABCDE"]
CITES = "RF exposure of a wireless charger, by 47 CFR 1.1310 and KDB 680106"


def charger(top_a_m):
    head = ["Frequency (kHz)", "Battery", *SIDES, "50% limit", "Limit", "Result"]
    return [
        CITES,
        "E field at 20 cm (V/m)",
        [
            head,
            ["110-205", "1%", "2.1", "1.9", "2.5", "2.2", "6.1", "307", "614", "Pass"],
            ["110-205", "99%", "2.0", "1.8", "2.4", "2.1", "5.1", "307", "614", "Pass"],
        ],
        "H field at 20 cm (A/m)",
        [
            head,
            ["110-205", "1%", "0.21", "0.19", "0.25", "0.00", "0.61", "0.815", "1.63", "Pass"],
            ["110-205", "99%", "0.20", "0.18", "0.21", "0.22", top_a_m, "0.815", "1.63", "Pass"],
        ],
    ]
