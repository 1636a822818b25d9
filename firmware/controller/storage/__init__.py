"""What the controller keeps in flash."""
