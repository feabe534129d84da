"""Each lab's own problem, answered as a student would: from its words, with the lab's functions."""

import json
import re

from nmrlib import labs

# `n` holds the numbers in the problem's text, in order, the questions' own numbers included.
WORKINGS = {
    1: """
m, x = make_mask(my_times, n[0]), np.zeros(n[0])
x[n[2]], x[n[4]] = n[1], n[3]
answer_1, answer_2 = coherence(m), abs(zero_fill(make_fid(x), m))[n[4]]""",
    2: """
f = np.zeros((n[0], n[1], 4))
for row in my_rows:
    f[row] = [multiply(my_z, w) for w in wave(n[2], n[3], n[0], n[1])[row]]
answer_1 = np.linalg.norm(multiply(my_z, conjugate(my_z)))
answer_2 = np.linalg.norm(to_frequency(f)[n[-2], n[-1]])""",
    3: """
A = acquisition(np.array([[t in my_times, t not in my_times] for t in range(n[0])]))
answer_1, answer_2 = hpsf(A, n[2], n[3]), coherence(A)""",
    4: """
x = np.zeros((1, n[0]))
x[0, [n[2], n[4], n[6]]] = n[1], n[3], n[5]
y = forward(x, my_times)
answer_1 = abs(adjoint(y, my_times, n[0]))[0, n[6]]
answer_2 = abs(ist(y, my_times, n[0], np.geomspace(*n[-3:])))[0, n[6]]""",
    5: """
K, F = decay_kernel(my_tau, my_T), np.zeros((8, 8))
F[n[1], n[2]], F[n[4], n[5]] = n[0], n[3]
M, U = signal(K, F, K), basis(K, n[6])
X = compress(M, U, U)
answer_1 = np.sqrt(np.sum(M**2) - np.sum(X**2))
answer_2 = invert(small_kernel(K, K, U, U), X.ravel(), n[-1], n[-2]).max()""",
    6: """
X = complete(np.eye(n[0]), np.eye(n[0]), my_data, n[2], n[1])
assert np.isnan(my_data[n[-2], n[-1]])
answer_1, answer_2 = nuclear_norm(X), X[n[-2], n[-1]]""",
    7: """
v = np.full(len(my_times), n[0])
answer_1 = error_bars(fisher(jacobian(np.array(n[1:5]), my_times), v))[3]
answer_2 = joint_error_bars(np.array([n[1:5], [*n[1:4], n[-1]]]), my_times, v)[0, 3]""",
    8: """
c, phi, gamma, nu = n[:4]
t = np.arange(n[4])
f = c * np.exp(1j * phi + (gamma + 2j * np.pi * nu) * t)
J = np.column_stack([f / c, 1j * f, t * f, 2j * np.pi * t * f])
answer_1, answer_2 = cost(J, my_start, [2]), cost(J, design(J, my_start, [2]), [2])""",
    9: """
B = design_matrix(np.array(n[2:4]), np.full(2, n[1]), my_times)
answer_1 = amplitude_errors(B, n[0])[0]
answer_2 = rate_error(my_tau, n[4], n[5], answer_1)""",
}


def cell(notebook, name):
    return next(each for each in notebook["cells"] if each["id"] == name)


def working(number, notebook):
    words = re.sub(r"\$.*?\$", "", cell(notebook, "problem")["source"])
    numbers = re.findall(r"-?[0-9]+(?:\.[0-9]+)?", words)
    return f"n = [{', '.join(numbers)}]{WORKINGS[number]}"


def solve(number, text):
    """A variant as its student hands it in, with everything right."""
    notebook = json.loads(text)
    for solved in json.loads(labs.notebook(labs.names()[number - 1], solutions=True))["cells"]:
        cell(notebook, solved["id"])["source"] = "".join(solved["source"])
    cell(notebook, "answers")["source"] = working(number, notebook)
    return notebook
