"""ARIMA coefficients from statsmodels, as the correlations that the core's forecast takes."""

import warnings

import numpy as np

from xladdin.core.arrays import Floats, floats
from xladdin.errors import NumericError

YEARS_A_COEFFICIENT = 4


def step_correlations(p: int, q: int, years: Floats, index: Floats, lags: int) -> Floats:
    """Of the yearly steps of an ARIMA(p, 1, q) with drift, fitted by maximum likelihood."""
    from statsmodels.tsa.arima.model import ARIMA
    from statsmodels.tsa.arima_process import arma_acf

    name, needed = f"ARIMA({p}, 1, {q})", YEARS_A_COEFFICIENT * (p + q + 1)
    if len(years) < needed:
        raise NumericError(f"{name} needs {needed} years to fit and has {len(years)}", "ar_order")
    if not np.any(np.diff(years) == 1):
        raise NumericError(f"{name} needs some years in a row; use orders of 0", "ar_order")
    series = np.full(int(years[-1] - years[0]) + 1, np.nan)
    # The optimiser and the diffuse start both expect steps of about 1.
    series[(years - years[0]).astype(int)] = (index - index[0]) / (np.diff(index).std() or 1.0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of starting values; convergence is checked below
        fitted = ARIMA(series, order=(p, 1, q), trend="t").fit(method_kwargs={"maxiter": 500})
    if not fitted.mle_retvals["converged"]:
        raise NumericError(f"{name} does not converge on kappa; lower its orders", "ar_order")
    return floats(arma_acf(fitted.polynomial_ar, fitted.polynomial_ma, lags))
