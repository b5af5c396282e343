"""Several objectives on one network. `aims` says what to minimise, and `pursuit` is the way in."""
