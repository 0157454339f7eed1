"""Why a number differs from the paper's, by row and column."""


def table_1(row: str, column: str) -> str:
    if row.endswith("median"):
        return ""
    return (
        "Suspected: chance. The standard error of a 2.5% quantile of a few hundred runs is itself "
        "noisy, so some of the table's many tail comparisons miss."
    )


def table_2(row: str, column: str) -> str:
    if column == "rational_exact":
        return (
            "Suspected: another kind of interval. The paper does not say how it computed this "
            "column's; ours come from the Hessian, with estimates on bounds held there."
        )
    if column == "switching_c" and (row.startswith("phi_y") or row == "gamma median"):
        return (
            "Suspected: the published column was not computed at the fixed values that it prints, "
            "since it nearly repeats column B. The authors' own data file does not close the gap."
        )
    if (row, column) == ("phi_pi 2.5%", "rational_d"):
        return (
            "Suspected: runs that ended without a unique stable solution, which the paper does not "
            "check. With the column's other values, the published end has none."
        )
    return (
        "Suspected: the optimiser. On these data the simulated likelihood has many local maxima, "
        "so the spread over reruns depends on the search, and ours is L-BFGS-B with exact "
        "gradients. Our prices and rates also differ slightly from the authors' file."
    )


def table_4(row: str, column: str) -> str:
    return (
        "Suspected: another search and simulation length, neither of which the paper states. J has "
        "many local minima and is nearly flat in the behavioural parameters, and the published "
        "intervals barely narrow as the sample grows twentyfold."
    )
