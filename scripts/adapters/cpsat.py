"""Minimises the makespan with OR-Tools' CP-SAT on the assignment model, on one thread."""

from collections import defaultdict

from problem import Problem, from_command_line

# isort: split
from ortools.sat.python import cp_model

Choices = list[dict[int, cp_model.IntVar]]
"""For each job, a Boolean for each machine on which it can run."""


def build(problem: Problem, start: list[int]) -> tuple[cp_model.CpModel, Choices]:
    model = cp_model.CpModel()
    upper = problem.makespan(start)
    makespan = model.new_int_var(problem.longest_job(), upper, "makespan")
    model.add_hint(makespan, upper)
    choices: Choices = []
    loads: defaultdict[tuple[int, int], list[tuple[cp_model.IntVar, int]]] = defaultdict(list)
    for job, hinted in enumerate(start):
        choices.append({})
        for machine, cost in problem.places(job):
            choices[job][machine] = chosen = model.new_bool_var("")
            model.add_hint(chosen, machine == hinted)
            for dimension, amount in enumerate(cost):
                loads[machine, dimension].append((chosen, amount))
        model.add_exactly_one(choices[job].values())
    for terms in loads.values():
        variables, amounts = zip(*terms, strict=True)
        model.add(cp_model.LinearExpr.weighted_sum(variables, amounts) <= makespan)
    model.minimize(makespan)
    return model, choices


class Incumbent(cp_model.CpSolverSolutionCallback):
    """Prints and keeps each schedule that the solver finds."""

    def __init__(self, problem: Problem, choices: Choices, start: list[int]) -> None:
        super().__init__()
        self.problem, self.choices, self.schedule = problem, choices, start

    def on_solution_callback(self) -> None:
        self.schedule = [
            next(machine for machine, chosen in job.items() if self.boolean_value(chosen))
            for job in self.choices
        ]
        self.problem.report(self.schedule, self.best_objective_bound)


def main() -> None:
    problem = from_command_line(__doc__)
    start = problem.lpt()
    problem.report(start, problem.longest_job())
    model, choices = build(problem, start)
    incumbent = Incumbent(problem, choices, start)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = problem.seed
    solver.parameters.relative_gap_limit = problem.gap
    solver.parameters.max_time_in_seconds = problem.seconds_left()
    status = solver.solve(model, incumbent)

    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise SystemExit(f"CP-SAT ended with {solver.status_name(status)}")
    bound = max(problem.longest_job(), solver.best_objective_bound)
    problem.report(incumbent.schedule, bound, finished=status == cp_model.OPTIMAL)


if __name__ == "__main__":
    main()
