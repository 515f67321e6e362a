"""From cells and files to the core's objects. All tolerance of form lives here."""
