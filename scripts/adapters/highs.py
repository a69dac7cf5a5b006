"""Minimises the makespan with HiGHS on the assignment model, on one thread."""

from collections.abc import Iterable, Sequence

from problem import Problem, from_command_line

# isort: split
import highspy


class Model:
    """A binary column for each job and machine, then the makespan.

    The rows put each job on one machine, and then bound each load by the makespan.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.places: list[tuple[int, int]] = []
        jobs, dimensions = len(problem.costs), problem.dimensions
        load_rows = len(problem.machines) * dimensions
        starts, rows, values = [0], list[int](), list[float]()
        for job in range(jobs):
            for machine, cost in problem.places(job):
                self.places.append((job, machine))
                first = jobs + machine * dimensions
                rows += [job, *range(first, first + dimensions)]
                values += [1, *cost]
                starts.append(len(rows))
        rows += range(jobs, jobs + load_rows)
        values += [-1] * load_rows
        starts.append(len(rows))

        binaries = len(self.places)
        self.lp = lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = binaries + 1, jobs + load_rows
        lp.col_cost_ = [0.0] * binaries + [1.0]
        lp.col_lower_ = [0.0] * binaries + [problem.longest_job()]
        lp.col_upper_ = [1.0] * binaries + [highspy.kHighsInf]
        lp.integrality_ = [highspy.HighsVarType.kInteger] * (binaries + 1)
        lp.row_lower_ = [1.0] * jobs + [-highspy.kHighsInf] * load_rows
        lp.row_upper_ = [1.0] * jobs + [0.0] * load_rows
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, rows, values

    def columns(self, schedule: Sequence[int]) -> list[float]:
        chosen = [float(schedule[job] == machine) for job, machine in self.places]
        return [*chosen, self.problem.makespan(schedule)]

    def schedule(self, columns: Iterable[float]) -> list[int]:
        values = zip(self.places, columns, strict=False)
        return [machine for (_, machine), value in values if value > 0.5]


def main() -> None:
    problem = from_command_line(__doc__)
    model, best = Model(problem), problem.lpt()
    problem.report(best, problem.longest_job())

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("random_seed", problem.seed)
    solver.setOptionValue("mip_rel_gap", problem.gap)
    solver.passModel(model.lp)
    start = highspy.HighsSolution()
    start.col_value = model.columns(best)
    solver.setSolution(start)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: problem.report(
            model.schedule(event.data_out.mip_solution), event.data_out.mip_dual_bound
        )
    )
    solver.setOptionValue("time_limit", problem.seconds_left())
    solver.run()

    status = solver.getModelStatus()
    finished = status == highspy.HighsModelStatus.kOptimal
    if not finished and status != highspy.HighsModelStatus.kTimeLimit:
        raise SystemExit(f"HiGHS ended with {solver.modelStatusToString(status)}")
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        best = model.schedule(solver.getSolution().col_value)
    bound = max(problem.longest_job(), solver.getInfo().mip_dual_bound)
    problem.report(best, bound, finished=finished)


if __name__ == "__main__":
    main()
