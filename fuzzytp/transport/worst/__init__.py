"""The greatest optimum over all scenarios whose amounts lie in given ranges. This is NP-hard.

`box` describes the scenarios and settles the easy cases, `search` finds bad scenarios fast, `bounds` caps
the answer, `bases` and `mip` prove it, and `hunt` runs them against the clock.
"""
