"""The greatest optimum over all scenarios whose amounts lie in given ranges. This is NP-hard.

`box` describes the scenarios and settles the easy cases, `network_box` does so with hubs and parallel routes,
`search` finds bad scenarios fast, `bounds` caps the answer, `basis_walk` and `slackness` prove it, and
`hunt` runs them against the clock.
"""
