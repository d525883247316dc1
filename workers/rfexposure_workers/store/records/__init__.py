"""Jobs that have ended: moving them to the archive, finding them, keeping and erasing them, and the audit trail."""
