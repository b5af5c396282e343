"""What users give, checked and held as arrays: `Problem` is the public face, over a plain `Record`."""
