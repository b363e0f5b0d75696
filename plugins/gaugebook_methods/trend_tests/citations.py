"""Where each classical test comes from."""

from gaugebook_methods.presentation.citations import JIN

ALEXANDERSSON = (
    "Alexandersson, H. (1986). A homogeneity test applied to precipitation data. Journal of "
    "Climatology 6(6), 661-675."
)
BUISHAND_1982 = (
    "Buishand, T. A. (1982). Some methods for testing the homogeneity of rainfall records. Journal "
    "of Hydrology 58(1-2), 11-27."
)
LEE_HEGHINIAN = "Lee and Heghinian (1977)."
MANN_KENDALL_SEN = (
    "Mann, H. B. (1945). Nonparametric tests against trend. Econometrica 13, 245-259. "
    "Sen, P. K. (1968). Estimates of the regression coefficient based on Kendall's tau. Journal of "
    "the American Statistical Association 63(324), 1379-1389."
)
NAMED_BY_JIN = f"Named, without formulas, by {JIN}"
PETTITT_1979 = (
    "Pettitt, A. N. (1979). A non-parametric approach to the change-point problem. Applied "
    "Statistics 28(2), 126-135."
)
TREND_GUIDE = "Chiew and Siriwardena (2005). TREND user guide. CRC for Catchment Hydrology."
WORSLEY_1979 = (
    "Worsley, K. J. (1979). On the likelihood ratio test for a shift in location of normal "
    "populations. Journal of the American Statistical Association 74(366a), 365-367."
)
