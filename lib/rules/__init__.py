"""What actions share."""
