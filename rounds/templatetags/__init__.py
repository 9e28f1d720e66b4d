"""What the templates of rounds use."""
