"""United Kingdom: the EU's standards and figures, under the UK's own regulations.

The list of designated standards has not been seen; a lab report applies the same levels in both markets.
"""

from dataclasses import replace

from rfexposure.rules.eu import EU, STANDARDS

UK = replace(
    EU,
    id="UK",
    same_figures_as=EU.id,
    name="United Kingdom",
    ruleset="Radio Equipment Regulations 2017 and CEMFAW 2016, by EN 62311 and EN 62479",
    legal_basis="This addresses the health requirement of regulation 6(1)(a) of the Radio Equipment "
    f"Regulations 2017, {STANDARDS}",
)
