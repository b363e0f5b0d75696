"""The works that the methods cite."""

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
IGLEWICZ_HOAGLIN = (
    "Iglewicz, B. and Hoaglin, D. C. (1993). How to Detect and Handle Outliers. ASQC Quality Press."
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
LI = (
    "Li, B., Li, J., Zan, M. and Li, Z. (2015). R/S grey prediction of river annual runoff. "
    "Shuiwen (Journal of China Hydrology), 2015(2), 44-48. In Chinese."
)
FENG_ZHOU = (
    "Feng, L. and Zhou, J. (2012). Trend predictions in water resources using rescaled range "
    "(R/S) analysis. Environmental Earth Sciences."
)
LYUBUSHIN = (
    "Lyubushin, A. A., Bolgov, M. V. and Maxutova, M. V. Long WTMM-chains of rivers runoff time "
    "series. Russian Academy of Sciences, Moscow."
)
BASEFLOW_FILTERS = (
    "Ladson, A. R., Brown, R., Neal, B. and Nathan, R. (2013). A standard approach to baseflow "
    "separation using the Lyne and Hollick filter. Australian Journal of Water Resources 17(1), "
    "25-34. Eckhardt, K. (2005). How to construct recursive digital filters for baseflow "
    "separation. Hydrological Processes 19, 507-515. Institute of Hydrology (1980). Low Flow "
    "Studies."
)
BULLETIN_17C = (
    "England, J. F., Jr. and others (2019). Guidelines for determining flood flow frequency: "
    "Bulletin 17C. U.S. Geological Survey Techniques and Methods 4-B5. doi:10.3133/tm4B5"
)
HOSKING_WALLIS = (
    "Hosking, J. R. M. and Wallis, J. R. (1997). Regional Frequency Analysis: An Approach Based on "
    "L-Moments. Cambridge University Press."
)
LOW_FLOW_MANUAL = (
    "Gustard, A. and Demuth, S., editors (2008). Manual on Low-flow Estimation and Prediction. "
    "Operational Hydrology Report 50, WMO-No. 1029."
)
VOGEL_FENNESSEY = (
    "Vogel, R. M. and Fennessey, N. M. (1994). Flow-duration curves. I: New interpretation and "
    "confidence intervals. Journal of Water Resources Planning and Management 120(4), 485-504."
)
