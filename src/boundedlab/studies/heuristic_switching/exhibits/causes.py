"""Why a number differs from the paper's, by row and column."""


def table_1(row: str, column: str) -> str:
    return ""


def table_4(row: str, column: str) -> str:
    return ""


def table_2(row: str, column: str) -> str:
    return ""
