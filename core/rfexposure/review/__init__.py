"""A person's review of a filing: correcting its reading, deciding on its findings, and comparing revisions."""
