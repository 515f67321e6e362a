"""A pooled annuity whose members share mortality and morbidity across states of health."""

from xladdin.studies import Study
from xladdin.studies.pooled_annuity.inputs import Inputs
from xladdin.studies.pooled_annuity.results import run
from xladdin.studies.pooled_annuity.workings import workings

STUDY = Study(
    name="pooled-annuity",
    title="Pooled annuity with states of health",
    purpose="Price a pooled annuity that pays more in illness or disability, and simulate how its "
    "benefits move when nobody guarantees them.",
    method="Each member pays the value of the benefits, f = A B, where A is the matrix of "
    "annuities-due. Each year the survivors share the fund by f' = inverse(P*) (f - B) (1 + R), "
    "where P* holds the shares of members who actually moved, and the new benefits are "
    "B' = inverse(A') f'. Moves are multinomial.",
    source="Kabuche, Sherris, Villegas and Ziveyi (2022), Mortality risk pooling arrangements "
    "using multi-state models of functional disability and health status.",
    conventions=(
        "Benefits are paid at the start of each year, by the member's state on that day.",
        "Intensities are constant within a year of age, and the yearly matrix is expm(Q). "
        "Nobody outlives the pricing model's last age.",
        "Pricing holds the latent factor at its starting value, or at 0, and is never revised.",
        "If P* has no inverse, or a new benefit would not be positive, all of last year's benefits "
        "are scaled by the one factor that makes their value equal to the fund.",
        "What remains when the last members die goes to their estates.",
        "A benefit's statistics are over the paths on which its state has members.",
    ),
    declaration=Inputs,
    run=run,
    workings=workings,
)
