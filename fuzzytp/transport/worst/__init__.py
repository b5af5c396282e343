"""The greatest optimum over all scenarios whose amounts lie in given ranges. This is NP-hard.

`box` describes the scenarios and settles the easy cases, and `network_box` does so with hubs and parallel routes.
`search` finds bad scenarios fast, also in a `worker` process. `bounds` caps the answer at once, and `affine` tightly,
by `interior` and `feasibility_cuts`. `basis_walk` and `slackness` prove it. `hunt` runs them all against the clock.
"""
