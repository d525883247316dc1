"""Words that the reports print and the document reader looks for, kept in one place so that the two agree."""
