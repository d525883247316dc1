"""What the document is, what each of its tables is, and the facts that it states outside its tables of modes."""
