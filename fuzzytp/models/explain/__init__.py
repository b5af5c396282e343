"""Why a result is as it is: infeasibility, sensitivity, risk and the working."""
