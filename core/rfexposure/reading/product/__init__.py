"""What any document of an application says about the product: its radios, powers, gains, distances and identifiers."""
