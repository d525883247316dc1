"""Step 3: from a table's headings and arithmetic to what each column is, and from each row to a mode."""
