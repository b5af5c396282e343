"""A sheet to a table of costs: `trimming`, `squaring`, `layout`, then `cost_table`."""
