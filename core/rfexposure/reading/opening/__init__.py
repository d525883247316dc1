"""Step 1: from a file to a Document. Only this step knows formats."""
