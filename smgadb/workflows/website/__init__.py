"""What the site of the catalog shows."""
