"""What each result says: as a document, as charts, as sheets and as JSON values."""
