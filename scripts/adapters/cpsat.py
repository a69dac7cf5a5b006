"""Minimises the makespan with OR-Tools' CP-SAT on the assignment model, on one thread."""

from models import End, Model, solve
from problem import from_command_line

# isort: split
from ortools.sat.python import cp_model

LARGEST_COST = 2**26
"""CP-SAT counts in 64-bit integers, yet returns false optima on costs whose products overflow."""

ENDS = {
    cp_model.OPTIMAL: End.SOLVED,
    cp_model.INFEASIBLE: End.INFEASIBLE,
    cp_model.FEASIBLE: End.TIME_LIMIT,
    cp_model.UNKNOWN: End.TIME_LIMIT,
}


def constraint_program(model: Model) -> cp_model.CpModel:
    program = cp_model.CpModel()
    columns = [program.new_int_var(least, greatest, "") for least, greatest in model.ranges]
    for column, value in zip(columns, model.start, strict=False):
        program.add_hint(column, value)
    for choice in model.choices:
        program.add_exactly_one(columns[column] for column in choice)
    for terms, most in model.rows:
        variables, weights = [columns[column] for column, _ in terms], [each for _, each in terms]
        program.add(cp_model.LinearExpr.weighted_sum(variables, weights) <= most)
    if model.makespan is not None:
        program.minimize(columns[model.makespan])
    return program


class Reporter(cp_model.CpSolverSolutionCallback):
    """Reports each schedule that the solver finds."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model

    def on_solution_callback(self) -> None:
        response = self.response_proto
        self.model.report(response.solution, response.inner_objective_lower_bound)


def search(model: Model) -> End:
    program, solver = constraint_program(model), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = model.problem.seed
    solver.parameters.relative_gap_limit = model.gap
    solver.parameters.max_time_in_seconds = model.problem.seconds_left()
    status = solver.solve(program, Reporter(model))
    if status not in ENDS:
        raise SystemExit(f"CP-SAT ended with {solver.status_name(status)}")
    if status != cp_model.INFEASIBLE:
        # This is the integer that CP-SAT proves; `best_objective_bound` is a rounded float.
        model.report(None, solver.response_proto.inner_objective_lower_bound)
    return ENDS[status]


if __name__ == "__main__":
    solve(from_command_line(__doc__), search, LARGEST_COST)
