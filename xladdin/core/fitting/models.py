"""The models, each a few effects. The axes of a grid are age, year and, in care, duration."""

from xladdin.core.fitting.design import Effect, Model
from xladdin.core.fitting.margins import CONSTANT, Margin, factor

YEAR = 1


def surface(*margins: Margin) -> Model:
    """One smooth function of every axis."""
    return Model((Effect("surface", margins),))


def age_period(age: Margin, years: int) -> Model:
    """alpha(x) + kappa(y), with sum(kappa) = 0."""
    kappa = Effect("kappa", (CONSTANT, factor(years).centred()))
    return Model((Effect("alpha", (age, CONSTANT)), kappa))


def lee_carter(alpha: Margin, beta: Margin, years: int) -> Model:
    """alpha(x) + beta(x) kappa(y); Lucas (2021), (3.2.1)."""
    return Model(age_period(alpha, years).effects, Effect("beta", (beta.centred(), CONSTANT)))


def profile_times_index(beta: Margin, years: int) -> Model:
    """beta(x) kappa(y): model M0 of Lucas (2021)."""
    kappa = Effect("kappa", (CONSTANT, factor(years)))
    return Model((kappa,), Effect("beta", (beta.centred(), CONSTANT)))


def care_models(age: Margin, years: int, duration: Margin) -> dict[str, Model]:
    """The four models of mortality in care of Biessy (2019), by name."""
    alpha = Effect("alpha", (age, CONSTANT, CONSTANT))
    beta = Effect("beta", (age.centred(), CONSTANT, CONSTANT))
    kappa = Effect("kappa", (CONSTANT, factor(years).centred(), CONSTANT))
    if duration is CONSTANT:
        return {"AP": Model((alpha, kappa))}
    gamma = Effect("gamma", (CONSTANT, CONSTANT, duration.centred()))
    return {
        "AP": Model((alpha, kappa)),
        "AxDP": Model((Effect("surface", (age, CONSTANT, duration)), kappa)),
        "APD": Model((alpha, kappa, gamma)),
        "AAPD": Model((alpha, kappa, gamma), beta),
    }
