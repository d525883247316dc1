"""What can become of an export's line, other than being imported, in the words that `rfexposure import` prints."""

PRESENT = "already present"
EXPIRED = "expired or erased"
LEFT_OUT = "left out for want of an archive"
BROUGHT_BACK = "jobs that had been erased or had expired here"
DIFFERING = "jobs have a hold or an erased filing in the export, but not here"
