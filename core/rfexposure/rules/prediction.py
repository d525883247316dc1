"""The sources of the prediction formulas in `rfexposure.radio.physics`."""

from rfexposure.rules.source import SECONDARY, Source

FAR_FIELD = Source("OET Bulletin 65", "section 2", "1997-08", SECONDARY)
# The zones were seen in filings that quote them; deriving the efficiency from the gain was not.
APERTURE = FAR_FIELD.at("section 2, aperture efficiency", None)
OFF_AXIS = FAR_FIELD.at("section 2, off the axis of a dish", None)
CDD_ARRAY_GAIN = Source("KDB 662911 D01", "array gain of CDD beyond four chains", "not seen", None)
