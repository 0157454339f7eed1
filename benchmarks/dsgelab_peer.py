"""Run by a Python that has `dsgelab`: one likelihood of a .mod file at its starting values."""

import json
import sys
import time

import dsgelab
from scipy.io import loadmat

file = dsgelab.from_mod(sys.argv[1])
data = {name: loadmat(sys.argv[2])[name].ravel() for name in file.varobs}
problem = file.estimation_problem(data, init="stationary")
start, seconds = problem.start(), []
for _ in range(20):
    started = time.process_time()
    value = problem.log_likelihood(start)
    seconds.append(time.process_time() - started)
print(json.dumps({"log_likelihood": value, "seconds": min(seconds)}))
