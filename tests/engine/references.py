"""Slow, literal statements of the formulas, which share no code with the engine."""

from decimal import Decimal, localcontext
from itertools import combinations, permutations
from math import floor, prod

import numpy as np
from scipy.optimize import linprog

IVIF = {
    1: (0.10, 0.10, 0.90, 0.90),
    2: (0.15, 0.20, 0.60, 0.75),
    3: (0.25, 0.35, 0.50, 0.60),
    4: (0.35, 0.45, 0.40, 0.55),
    5: (0.50, 0.50, 0.50, 0.50),
    6: (0.45, 0.60, 0.15, 0.25),
    7: (0.60, 0.75, 0.10, 0.20),
    8: (0.75, 0.85, 0.05, 0.15),
    9: (0.90, 0.90, 0.10, 0.10),
    10: (0.99, 0.99, 0.01, 0.01),
}


def dea_risks(modes, mode, ratio=9, perturbation=0, budget=0):
    """One mode's maximum and minimum risk by HiGHS, with every way that the errors can fall written out."""
    count = len(mode)
    whole = floor(min(budget, count))
    errors = []
    for chosen in combinations(range(count), whole):
        for extra in [j for j in range(count) if j not in chosen and budget > whole] or [None]:
            errors.append([1 if j in chosen else (budget - whole) * (j == extra) for j in range(count)])
    errors = perturbation * np.array(errors)
    unit = np.eye(count + 1)
    limits = [(unit[j] - ratio * unit[k], 0) for j, k in permutations(range(count), 2)]
    risks = []
    for sign in (1, -1):
        # The last variable is the risk.
        rows = [(sign * np.append(other * (1 + sign * e), 0), sign) for other in modes for e in errors]
        rows += [(sign * np.append(-mode * (1 - sign * e), 1), 0) for e in errors]
        matrix, bounds = zip(*rows, *limits, strict=True)
        risks.append(linprog(-sign * unit[-1], A_ub=np.array(matrix), b_ub=bounds).x[-1])
    return risks


def accuracy(number):
    a, b, c, d = number
    return (a + b * (1 - a - c) + b + a * (1 - b - d)) / 2


def heronian(numbers, weights, p=2, q=2, support="distance"):
    """The power Heronian mean in 50-digit decimals."""

    def knowledge(x):
        return ((sum(y**2 for y in x) + (x[0] + x[2]) ** 2 + (x[1] + x[3]) ** 2) / 4).sqrt()

    def gap(x, y):
        if support == "knowledge":
            return abs(knowledge(x) - knowledge(y))
        return (sum((i - j) ** 2 for i, j in zip(x, y, strict=True)) / 4).sqrt()

    def mean(y):
        product = prod(1 - y[i] ** p * y[j] ** q for i in range(n) for j in range(i, n))
        return (1 - product ** (Decimal(2) / (n * (n + 1)))) ** (1 / (p + q))

    with localcontext(prec=50):
        n, p, q = len(numbers), Decimal(p), Decimal(q)
        pairs = sorted(zip(numbers, weights, strict=True), key=lambda x: (accuracy(x[0]), x[1]))
        numbers = [[Decimal(y) for y in x] for x, _ in pairs]
        backing = [
            sum(1 - gap(x, y) for y in numbers) * Decimal(v) for x, (_, v) in zip(numbers, pairs, strict=True)
        ]
        t = [n * each / sum(backing) for each in backing]
        a, b, c, d = ([x[part] for x in numbers] for part in range(4))
        low = [mean([1 - (1 - y) ** k for y, k in zip(part, t, strict=True)]) for part in (a, b)]
        high = [1 - mean([1 - y**k for y, k in zip(part, t, strict=True)]) for part in (c, d)]
        return [float(y) for y in low + high]
