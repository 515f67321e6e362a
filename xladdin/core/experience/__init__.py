"""From an insurer's records to the intensities of long-term care, after Biessy (2016)."""
