"""Away-step Frank-Wolfe in NumPy, written apart from the crate, with bugs on request.

Usage: afw.py STEP BUG SEED. It writes x.toml and iterates.csv, and prints M and the first step that the bug changed.
"""

import sys

import numpy as np

rule, bug, seed = sys.argv[1], sys.argv[2], int(sys.argv[3])
rng = np.random.default_rng(seed)
n = 12
B = rng.standard_normal((n, n))
Q = B @ B.T / n + 0.1 * np.eye(n)
Q = (Q + Q.T) / 2
c = 0.3 * rng.standard_normal(n)
L = float(np.linalg.eigvalsh(Q)[-1])

x = np.full(n, 1 / n)
g = Q @ x + c
iterates, first_bad = [x], -1
for k in range(2000):
    i = np.argmin(g)
    j = np.argmax(np.where(x > 0, g, -np.inf))
    gap, away = g @ x - g[i], g[j] - g @ x
    if gap < 1e-12:
        break
    is_away = away > gap and not (bug == "no-away" and k >= 3)
    d = x - np.eye(n)[j] if is_away else np.eye(n)[i] - x
    cap = x[j] / (1 - x[j]) if is_away else 1.0
    free = -(g @ d) / (L * (d @ d) if rule == "short" else d @ Q @ d)
    used_cap = {"small-cap": x[j], "large-cap": 1.0}.get(bug, cap) if is_away else cap
    alpha = min(free, used_cap)
    x = x + alpha * d
    g = g + alpha * (Q @ d)
    dropped = is_away and alpha == cap
    if dropped:
        x[j] = 1e-17 if bug == "residue" else 0.0
    changed = alpha != min(free, cap) or (dropped and bug == "residue") or is_away != (away > gap)
    if changed and first_bad < 0:
        first_bad = k
    iterates.append(x)
    if first_bad >= 0 and k > first_bad + 3:
        break

np.savetxt("iterates.csv", iterates, delimiter=",")
with open("x.toml", "w") as spec:
    spec.write(f'[problem]\nfamily = "quadratic"\nQ = {Q.tolist()}\nc = {c.tolist()}\nL = {L}\n')
    spec.write(f'[solver]\nstep = "{rule}"\n')
stray = [k for k, iterate in enumerate(iterates) if iterate[x == 0].any()]
print(max(stray, default=-1) + 1, first_bad)
