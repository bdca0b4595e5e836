"""toppra and ruckig as second opinions on how long a path takes.

It reads JSON with `points`, `planner` and the limits of each axis, and prints the seconds.
"""

import json
import sys
from itertools import pairwise

import numpy as np
import ruckig
import toppra


def along_spline(points: np.ndarray, velocity: float, acceleration: float) -> float:
    """The least time along a spline through the points. toppra has no jerk limit."""
    distances = np.cumsum([0.0, *np.linalg.norm(np.diff(points, axis=0), axis=1)])
    ones = np.ones(points.shape[1])
    constraints = [
        toppra.constraint.JointVelocityConstraint(velocity * ones),
        toppra.constraint.JointAccelerationConstraint(acceleration * ones),
    ]
    planner = toppra.algorithm.TOPPRA(
        constraints,
        toppra.SplineInterpolator(distances, points),
        gridpoints=np.linspace(0.0, distances[-1], 4000),
        parametrizer="ParametrizeConstAccel",
    )
    return planner.compute_trajectory().duration


def with_stops(points: np.ndarray, velocity: float, acceleration: float, jerk: float) -> float:
    """The least time with a stop at each point."""
    axes, total = points.shape[1], 0.0
    for start, end in pairwise(points):
        move, trajectory = ruckig.InputParameter(axes), ruckig.Trajectory(axes)
        move.current_position, move.target_position = list(start), list(end)
        move.max_velocity, move.max_acceleration = [velocity] * axes, [acceleration] * axes
        move.max_jerk = [jerk] * axes
        ruckig.Ruckig(axes).calculate(move, trajectory)
        total += trajectory.duration
    return total


def main() -> None:
    task = json.load(sys.stdin)
    points = np.array(task["points"], dtype=float)
    if task["planner"] == "toppra":
        print(along_spline(points, task["velocity"], task["acceleration"]))
    else:
        print(with_stops(points, task["velocity"], task["acceleration"], task["jerk"]))


if __name__ == "__main__":
    main()
