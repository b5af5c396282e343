"""Transportation problems with uncertain costs, supplies and demands.

What this module offers is the public interface. The submodules are private.
"""

from typing import TYPE_CHECKING

__version__ = "1.0.0"
__all__ = [
    "Comparison",
    "CostRange",
    "FuzzyNumber",
    "FuzzyTPError",
    "InfeasibleError",
    "InputError",
    "Problem",
    "Simulation",
    "Solution",
    "Tradeoff",
    "Verdict",
    "WhatIf",
    "compare",
    "cost_range",
    "load",
    "rank",
    "rank_many",
    "simulate",
    "solve",
    "to_dict",
    "tradeoff",
    "verify",
    "whatif",
]

if TYPE_CHECKING:
    from fuzzytp.api import (
        compare,
        cost_range,
        load,
        rank,
        rank_many,
        simulate,
        solve,
        to_dict,
        tradeoff,
        verify,
        whatif,
    )
    from fuzzytp.errors import FuzzyTPError, InfeasibleError, InputError
    from fuzzytp.models.cases.simulation import Simulation
    from fuzzytp.models.compare.comparison import Comparison
    from fuzzytp.models.range.cost_range import CostRange
    from fuzzytp.models.results.solution import Solution
    from fuzzytp.models.tradeoff.tradeoff import Tradeoff
    from fuzzytp.models.verify.crisp_plans import Verdict
    from fuzzytp.models.whatif.whatif import WhatIf
    from fuzzytp.numbers.number import FuzzyNumber
    from fuzzytp.problem.public import Problem
else:
    # Loaded on first use, so that each command imports only what it needs.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fuzzytp' has no attribute {name!r}")
        from fuzzytp import api, errors

        return getattr(errors if name.endswith("Error") else api, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
