"""Minimises the makespan with HiGHS on the assignment model, on one thread."""

import math
from itertools import accumulate, chain

from models import End, Model, solve
from problem import from_command_line

# isort: split
import highspy

LARGEST_COST = 2**17
"""HiGHS takes a value within 1e-6 of 0 or 1 for whole. Times this, that is well below one unit."""
TOLERANCE = 0.25
"""A bound is lowered by this part of a unit before it is rounded up."""

ENDS = {
    highspy.HighsModelStatus.kOptimal: End.SOLVED,
    highspy.HighsModelStatus.kInfeasible: End.INFEASIBLE,
    highspy.HighsModelStatus.kTimeLimit: End.TIME_LIMIT,
}


def linear_program(model: Model) -> highspy.HighsLp:
    rows = [[(column, 1) for column in choice] for choice in model.choices]
    rows += [terms for terms, _ in model.rows]
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(model.ranges), len(rows)
    lp.col_cost_ = [float(column == model.makespan) for column in range(lp.num_col_)]
    lp.col_lower_, lp.col_upper_ = map(list, zip(*model.ranges, strict=True))
    lp.integrality_ = [highspy.HighsVarType.kInteger] * lp.num_col_
    lp.row_lower_ = [1.0] * len(model.choices) + [-math.inf] * len(model.rows)
    lp.row_upper_ = [1.0] * len(model.choices) + [most for _, most in model.rows]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = [0, *accumulate(map(len, rows))]
    matrix.index_, matrix.value_ = map(list, zip(*chain.from_iterable(rows), strict=True))
    return lp


def whole(bound: float) -> int:
    return math.ceil(bound - TOLERANCE) if math.isfinite(bound) else 0


def search(model: Model) -> End:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("random_seed", model.problem.seed)
    solver.setOptionValue("mip_rel_gap", model.gap)
    solver.passModel(linear_program(model))
    if model.start:
        start = highspy.HighsSolution()
        start.col_value = list(map(float, model.start))
        solver.setSolution(start)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: model.report(
            event.data_out.mip_solution, whole(event.data_out.mip_dual_bound)
        )
    )
    solver.setOptionValue("time_limit", model.problem.seconds_left())
    solver.run()

    status, info = solver.getModelStatus(), solver.getInfo()
    if status not in ENDS:
        raise SystemExit(f"HiGHS ended with {solver.modelStatusToString(status)}")
    has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
    model.report(solver.getSolution().col_value if has_values else None, whole(info.mip_dual_bound))
    return ENDS[status]


if __name__ == "__main__":
    solve(from_command_line(__doc__), search, LARGEST_COST)
