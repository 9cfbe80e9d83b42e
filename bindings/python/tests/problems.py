"""Small systems, and the tests' own measure of an answer."""

import functools

import numpy as np
import scipy.sparse as sp


def line(n, closed=False):
    diagonal = np.full(n, 2.0)
    diagonal[[0, -1]] -= closed
    return sp.diags([-np.ones(n - 1), diagonal, -np.ones(n - 1)], [-1, 0, 1])


def laplacian(*shape, closed=False):
    """With unit spacing, on an array of this shape. If `closed`, its rows sum to zero."""
    return functools.reduce(sp.kronsum, [line(n, closed) for n in reversed(shape)]).tocsr()


def truss(n):
    """A braced square of springs on a soft bed, and its rotation."""
    points = np.indices((n, n)).reshape(2, -1).T
    A = 1e-7 * sp.identity(2 * n * n)
    for step in np.array([(1, 0), (0, 1), (1, 1), (1, -1)]):
        first = np.flatnonzero(((points + step >= 0) & (points + step < n)).all(axis=1))
        nodes = sp.identity(n * n, format="csr")
        stretch = sp.kron(nodes[first + step @ (n, 1)] - nodes[first], step[None, :])
        A = A + stretch.T @ stretch
    return A.tocsr(), (points[:, ::-1] * (-1, 1)).ravel()


def noise(*shape, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, shape)


def residual(A, b, x):
    return np.linalg.norm(b - A @ x) / np.linalg.norm(b)
