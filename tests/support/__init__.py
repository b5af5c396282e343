"""What tests share: sample problems, helpers, and oracles that owe nothing to fuzzytp."""
