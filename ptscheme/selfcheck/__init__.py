"""The worked cases that ship with the product, and the validation report made from them."""
