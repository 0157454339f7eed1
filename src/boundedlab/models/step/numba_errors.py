"""numba's complaints about a step, in the user's terms."""

import linecache
import re
from collections.abc import Collection

from boundedlab.models.step.declaration import Step, place
from boundedlab.models.step.outside_names import outside_values

POWER = "^ is not a power in Python. Write **, as in p.sigma**2."
LAG = (
    "a variable is one number, and last.x is its value one period ago. A longer lag is one more "
    "variable: set now.x_before = last.x, and read last.x_before."
)
_ALLOWED = (
    "A step can use numbers, if and for, math, most of NumPy, and functions of your own that keep "
    "to those."
)
_MEANINGS = {
    r">>> i?xor\(": POWER,
    r">>> (?:static_)?getitem\(float64|Unknown attribute '\w+' of type float64": LAG,
    r"Invalid use of float64 with": "a number is called like a function. If * is not missing: "
    + LAG,
    r">>> i?(?:and_|or_|invert)\(.*float": "&, | and ~ bind before a comparison. Write and, or "
    "and not.",
    r"NameError: name '(\w+)' is not defined": "'{}' is not defined. A parameter is read as "
    "p.name, and a variable as last.name or now.name.",
    r"Untyped global name '(\w+)'": "numba cannot compile a step that uses '{}'. " + _ALLOWED,
    r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'": "numba cannot compile a step "
    "that uses {1}.{0}. " + _ALLOWED,
    r">>> setattr|Cannot cast (?:array|list|Uni|Tuple|none)\S* ?.* to float64": "a variable takes "
    "one number, but is given an array, a list or None.",
    r">>> (\w+)\((?:.*, )?(?:reflected )?list\(": "{} takes no list here. Give it a tuple, or "
    "np.array([...]).",
}


def explained(message: str, step: Step, files: Collection[str]) -> str:
    """At the first of the user's lines that numba names."""
    message = re.sub(r"\x1b\[[\d;]*m", "", message)
    places = re.findall(r'(?:File "|at )([^"\n]+?)(?:", line | \()(\d+)', message)
    ends = {name.rpartition("/")[2]: name for name in files}
    known = [(ends[end], line) for name, line in places if (end := name.rpartition("/")[2]) in ends]
    where = "{}, line {}".format(*known[0]) if known else place(step)
    if undefined := re.search(r"name '(\w+)' is not defined", message):
        lines = (one.line for one in outside_values(step) if one.names == [undefined[1]])
        where = place(step, line) if (line := next(lines, None)) else where
    for pattern, meaning in _MEANINGS.items():
        if found := re.search(pattern, message):
            return f"{where}: {meaning.format(*found.groups())}"
    causes = [one.strip() for one in message.splitlines() if not one.startswith("Failed in")]
    cause = re.sub(r"Record\([^)]*\)", "record", next(filter(None, causes), "")).rstrip(" .:")
    if call := re.search(r">>> (\w+)\(", message):
        cause = f"it has no {call[1]} for such arguments"
    code = linecache.getline(known[0][0], int(known[0][1])).strip() if known else ""
    return f"{where}: numba cannot compile {f'`{code}`' if code else 'this'}: {cause}. {_ALLOWED}"
