"""Limits on input, set well above real use, so that a wrong or hostile file is refused at once."""

FILE_BYTES = 4 << 30
CELLS = 100_000_000
SITES = 2_000_000
#: Routes times the products that each can carry, and sites times products.
LEGS = 50_000_000
#: The same times periods.
PERIOD_LEGS = 10_000_000
#: Lists within lists, in YAML and JSON. A problem needs five levels at most.
NESTING = 16
#: Values that YAML aliases may add to a file.
ALIAS_VALUES = 2_000_000
WORKBOOK_UNPACKED_BYTES = 4 << 30
#: How many times larger than its file a workbook may unpack, once it unpacks to more than 64 MB.
WORKBOOK_PACKING = 200


#: Pairs of sites whose costs are worked out from a rate, for what needs them all at once.
PAIRS = 10_000_000
