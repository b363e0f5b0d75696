"""The works that more than one plugin cites, and the statistics behind the recommended methods."""

BOX_COX = (
    "Box, G. E. P. and Cox, D. R. (1964). An analysis of transformations. Journal of the Royal "
    "Statistical Society B 26, 211-252."
)
BOX_JENKINS = (
    "Box, G. E. P. and Jenkins, G. M. (1970). Time Series Analysis: Forecasting and Control. "
    "Holden-Day, San Francisco."
)
HARVILLE = (
    "Harville, D. A. (1974). Bayesian inference for variance components using only error "
    "contrasts. Biometrika 61(2), 383-385."
)
HOETING = (
    "Hoeting, J. A., Madigan, D., Raftery, A. E. and Volinsky, C. T. (1999). Bayesian model "
    "averaging: a tutorial. Statistical Science 14(4), 382-417."
)
HYNDMAN = (
    "Hyndman, R. J. and Athanasopoulos, G. Forecasting: Principles and Practice, 2nd edition, "
    "section 3.1. https://otexts.com/fpp2/simple-methods.html"
)
JIN = (
    "Jin, Y., Duan, C., Zhao, L. and Lei, X. (2016). Trend and mutability analysis for river "
    "runoff time series. Journal of Water Resources Research 5(1), 71-78. In Chinese. "
    "doi:10.12677/jwrr.2016.51009"
)
MCLEOD_HIPEL = (
    "McLeod, A. I. and Hipel, K. W. (1978). Preservation of the rescaled adjusted range: 1. A "
    "reassessment of the Hurst phenomenon. Water Resources Research 14(3), 491-508."
)
