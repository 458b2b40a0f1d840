"""Methods that job shops, open shops, hybrid flow shops and projects share."""
