"""How each format draws any document, chart or sheet. Nothing here knows what a result is."""
