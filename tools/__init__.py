"""For developers. Nothing here is part of the product."""
