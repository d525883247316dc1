"""Words that the reports print and the reader looks for, kept once so that the two agree."""
