"""What maintains the checkout. None of it is installed."""
