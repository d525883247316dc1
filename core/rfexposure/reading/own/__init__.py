"""This product's own exhibits and full reports, whose layout is known."""
