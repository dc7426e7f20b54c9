"""A solver whose runs are made in this process, which saves starting a worker."""

from vnbench.execution.supervisor import Job
from vnbench.hooks import Plugins
from vnbench.model import Goal, Problem
from vnbench.planning.solver import Solver
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt
from vnbench.strategy.budget import Limits
from vnbench.strategy.outcome import Outcome

BUNDLED = Plugins().strategies


class InProcess:
    def __len__(self):
        return 1

    def run(self, jobs, instance, listener, is_settled):
        [job] = jobs
        outcome = Outcome(job.limits.seconds)

        def hear(event):
            outcome.handle_event(event)
            listener(0, event)

        problem = Problem(instance, job.goal)
        attempt(job.strategy, problem, evaluator_for(instance), job.seed, job.limits, hear, start=job.start)
        return [outcome.ending]


class Ticking(Solver):
    """Its clock moves on by a fixed step when read, so that a test does the same work on any machine."""

    tick, now = 1.0, 0.0

    @property
    def seconds(self):
        self.now += self.tick
        return self.now


def solver_of(strategy, tick=1.0):
    if isinstance(strategy, str):
        strategy = BUNDLED[strategy].cls()
    solver = Ticking(InProcess(), [Job(strategy, Goal("alpha", 0), 0, Limits(60))], are_default=False)
    solver.tick = tick
    return solver
