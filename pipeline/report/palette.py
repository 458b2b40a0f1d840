"""Colours that readers with colour-vision deficiencies can tell apart."""

SOLVERS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's, without the yellow that a white page swallows."""
JOBS = (
    "#77AADD",
    "#EE8866",
    "#EEDD88",
    "#FFAABB",
    "#99DDFF",
    "#44BB99",
    "#BBCC33",
    "#AAAA00",
    "#DDDDDD",
    "#CCBBEE",
)
"""Paul Tol's light scheme, on which black labels stay legible, and a tenth for the many shops of ten jobs."""
MERGED = "#6B8CAE"
