"""What surrounds every panel: the page, its forms, the headline and the notices."""
