"""assign.py SOLVER OBJECTIVE FILE: assigns every row of a .npy matrix of whole numbers to a column.

It prints the total, and the processor seconds that the solver took once it had the whole problem in memory.
"""

import sys
import time

import numpy as np


def timed(solve):
    start = time.process_time()
    answer = solve()
    print("solve", time.process_time() - start)
    return answer


def arcs(matrix, sign):
    rows, columns = np.indices(matrix.shape, dtype=np.int32).reshape(2, -1)
    costs = matrix.astype(np.int64).ravel()
    costs *= sign
    return rows, columns, costs


def scipy(matrix, sign):
    from scipy.optimize import linear_sum_assignment

    return matrix[timed(lambda: linear_sum_assignment(matrix, maximize=sign < 0))].sum()


def assignment(matrix, sign):
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    solver = SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(*arcs(matrix, sign))
    assert timed(solver.solve) == solver.OPTIMAL
    return sign * solver.optimal_cost()


def flow(matrix, sign):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    solver = SimpleMinCostFlow()
    rows, columns, costs = arcs(matrix, sign)
    solver.add_arcs_with_capacity_and_unit_cost(rows, columns + len(matrix), np.ones_like(costs), costs)
    solver.set_nodes_supplies(np.arange(sum(matrix.shape)), np.repeat([1, -1], matrix.shape))
    square = matrix.shape[0] == matrix.shape[1]
    assert timed(solver.solve if square else solver.solve_max_flow_with_min_cost) == solver.OPTIMAL
    return sign * solver.optimal_cost()


name, objective, path = sys.argv[1:]
matrix = np.load(path)
print("weight", {"scipy": scipy, "assignment": assignment, "flow": flow}[name](matrix, 1 if objective == "min_cost" else -1))
