"""What reviewers do to filings: corrections and decisions."""
