"""CPU seconds until DeepXDE's plain PINN, by Adam and then L-BFGS, first reaches an error on the L-shape.

Usage: python time_deepxde.py ANSWERS.csv TOLERANCE

The settings are the best of a few tries.
"""

import deepxde as dde
import torch

from race import MOST_SECONDS, VERTICES, Race

WIDTHS = [2, 32, 32, 32, 1]
LOSS_WEIGHTS = [1, 100]
ADAM_SECONDS = 0.15 * MOST_SECONDS
# A reading costs little if it comes no more often than this.
READING_SECONDS = 0.1


class Referee(dde.callbacks.Callback):  # type: ignore[misc]
    def __init__(self, race: Race, seconds: float) -> None:
        super().__init__()
        self.race = race
        self.seconds = seconds
        self.next_reading = 0.0

    def on_epoch_end(self) -> None:
        now = self.race.seconds()
        if now >= self.next_reading:
            self.next_reading = now + READING_SECONDS
            is_over = self.race.is_over(self.model.predict(self.race.points)[:, 0])
            self.model.stop_training = is_over or now >= self.seconds


def residual(x: torch.Tensor, u: torch.Tensor) -> torch.Tensor:
    return 1 + sum(dde.grad.hessian(u, x, i=k, j=k) for k in range(2))


def train(race: Race) -> None:
    torch.set_num_threads(1)
    dde.config.set_default_float("float64")
    dde.config.set_random_seed(0)
    # Short calls of L-BFGS let the referee look often.
    dde.optimizers.LBFGS_options.update(maxiter=10**6, iter_per_step=50, fun_per_step=100)
    shape = dde.geometry.Polygon(VERTICES)
    walls = dde.icbc.DirichletBC(shape, lambda _: 0, lambda _, on_boundary: on_boundary)
    data = dde.data.PDE(shape, residual, walls, num_domain=768, num_boundary=300, num_test=16)
    model = dde.Model(data, dde.nn.FNN(WIDTHS, "tanh", "Glorot normal"))
    model.compile("adam", lr=1e-3, loss_weights=LOSS_WEIGHTS, verbose=0)
    model.train(iterations=10**6, callbacks=[Referee(race, ADAM_SECONDS)], verbose=0)
    model.compile("L-BFGS", loss_weights=LOSS_WEIGHTS, verbose=0)
    model.train(callbacks=[Referee(race, MOST_SECONDS)], verbose=0)


if __name__ == "__main__":
    Race().run(train)
