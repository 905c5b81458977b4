"""The record of a solve: its stages, each step of them, and why each ended."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple


class Termination(Enum):
    """Why a stage ended."""

    CONVERGED = "converged"
    STEP_LIMIT = "step limit"
    DEADLINE = "deadline"
    NO_DESCENT = "no better point along the step"
    NO_STEP = "the convex model could not be solved"


class Step(NamedTuple):
    """One iterate of a stage."""

    objective: float  # as it is minimised, without penalties: −log bit/J for a lap
    violation: float  # ∫ (excess over the stage's limits)² dt / 2; NaN where it is not measured
    common_bits: float  # η of the whole lap; for a sum, that sum. NaN where there is no schedule
    joules: float
    seconds: float  # of the window


@dataclass
class StageReport:
    """One run of the local solver. Its first step is the point from which it began."""

    name: str
    steps: list[Step] = field(default_factory=list)
    termination: Termination = Termination.STEP_LIMIT

    def __str__(self) -> str:
        first, last = self.steps[0], self.steps[-1]
        return (
            f"{self.name}: {len(self.steps) - 1} steps, "
            f"objective {first.objective:.5f} to {last.objective:.5f}, "
            f"violation {first.violation:.1e} to {last.violation:.1e}; {self.termination.value}"
        )


@dataclass
class SolveReport:
    """All the stages of one solve, in the order in which they began."""

    stages: list[StageReport] = field(default_factory=list)

    def begin(self, name: str) -> StageReport:
        """Add an empty stage, and return it for the solver to fill."""
        self.stages.append(stage := StageReport(name))
        return stage

    def steps_from(self, stage: int) -> list[Step]:
        """Return every step of the stages from one on, by its number."""
        return [step for each in self.stages[stage:] for step in each.steps]

    @property
    def steps(self) -> int:
        """The number of steps taken in all stages."""
        return sum(len(stage.steps) - 1 for stage in self.stages)

    def __str__(self) -> str:
        return "\n".join(map(str, self.stages))
