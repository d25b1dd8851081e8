"""CPU seconds until jinns, with its natural gradient and the L-shape's singular function, first reaches an error.

Usage: python time_jinns.py ANSWERS.csv TOLERANCE

The settings are the best of a few tries. Compilation and the first step are off the clock.
"""

from itertools import pairwise
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import jinns
import numpy as np
import optax
from jax.experimental import io_callback
from jinns.data._AbstractDataGenerator import AbstractDataGenerator
from jinns.data._Batchs import PDEStatioBatch
from jinns.validation import AbstractValidationModule
from scipy.stats import qmc

from problem import Array
from race import VERTICES, Race

# The types of JAX and of jinns, which the checks run without.
Tree = Any

WIDTHS = [2, 20, 20, 1]
SQUARE_POINTS = 1024
EDGE_POINTS = 50
BOUNDARY_WEIGHT = 1e4
FIRST_RIDGE = 1e-3
EXPONENT = 2 / 3


class FixedPoints(AbstractDataGenerator):  # type: ignore[misc]
    """jinns itself samples only boxes."""

    batch: PDEStatioBatch
    rar_parameters: None = None

    def get_batch(self) -> tuple["FixedPoints", PDEStatioBatch]:
        return self, self.batch


def sample() -> FixedPoints:
    """Sobol points, some more that crowd towards the corner, and Chebyshev points on the edges."""
    inside = 2 * qmc.Sobol(2, seed=0).random(SQUARE_POINTS) - 1
    inside = inside[(inside[:, 0] < 0) | (inside[:, 1] > 0)]
    near = inside[: len(inside) // 5]
    inside = np.concatenate([inside, 0.3 * near * abs(near).max(1, keepdims=True) ** 3])
    along = (1 - np.cos(np.pi * (np.arange(EDGE_POINTS)[:, None] + 0.5) / EDGE_POINTS)) / 2
    border = np.concatenate([a + along * (b - a) for a, b in pairwise([*VERTICES, VERTICES[0]])])
    return FixedPoints(PDEStatioBatch(domain_batch=jnp.array(inside), border_batch=jnp.array(border[..., None])))


class Enriched(eqx.Module):  # type: ignore[misc]
    layers: list[Tree]
    gamma: Array

    def __init__(self) -> None:
        keys = jax.random.split(jax.random.key(0), len(WIDTHS) - 1)
        self.layers = [eqx.nn.Linear(*sizes, key=key) for sizes, key in zip(pairwise(WIDTHS), keys, strict=True)]
        # It starts further from a linear map.
        self.layers[0] = jax.tree.map(lambda weights: 4 * weights, self.layers[0])
        self.gamma = jnp.zeros(1)

    def __call__(self, x: Array) -> Tree:
        signal = x
        for layer in self.layers[:-1]:
            signal = jnp.tanh(layer(signal))
        # The branch cut lies outside the domain.
        theta = 0.75 * np.pi + jnp.arctan2(-x[0] - x[1], x[1] - x[0])
        return self.layers[-1](signal) + self.gamma * (x @ x) ** (EXPONENT / 2) * jnp.sin(EXPONENT * theta)


class Poisson(jinns.loss.PDEStatio):  # type: ignore[misc]
    def equation(self, x: Array, u: Tree, params: Tree) -> Tree:
        """The residual, weighted by the distance from the corner."""
        return jnp.sqrt(x @ x) * (1 + jinns.loss.laplacian_rev(x, u, params)[None])


class Referee(AbstractValidationModule):  # type: ignore[misc]
    u: Tree
    race: Race = eqx.field(static=True)
    call_every: int = eqx.field(static=True)

    def __call__(self, params: Tree) -> tuple["Referee", Tree, float, bool]:
        values = jax.vmap(self.u, (0, None))(self.race.points, params)[:, 0]
        return self, io_callback(self.race.is_over, jax.ShapeDtypeStruct((), bool), values), 0.0, True


def natural_gradient() -> Tree:
    """Its ridge falls after a full step, and rises after a shortened one."""
    search = optax.scale_by_backtracking_linesearch(max_backtracking_steps=30, decrease_factor=0.5, increase_factor=1e9)
    plain = jinns.optimizers.vanilla_ngd(gram_reg=jnp.array(FIRST_RIDGE), linesearch=search)

    def update(residuals: Tree, state: Tree, params: Tree, **extra: Tree) -> tuple[Tree, Tree]:
        step, state = plain.update(residuals, state, params, **extra)
        factor = jnp.where(optax.tree.get(state.tx_state, "learning_rate") < 1, 2.0, 0.5)
        return step, eqx.tree_at(lambda whole: whole.ridge_reg, state, factor * state.ridge_reg)

    return optax.GradientTransformationExtraArgs(plain.init, update)


def train(race: Race) -> None:
    jax.config.update("jax_enable_x64", True)
    u, weights = jinns.nn.PINN_MLP.create(eq_type="PDEStatio", eqx_network=Enriched())
    params = jinns.parameters.Params(nn_params=weights, eq_params={})
    loss = jinns.loss.LossPDEStatio(
        u=u,
        dynamic_loss=Poisson(),
        boundary_condition=jinns.loss.Dirichlet(),
        loss_weights=jinns.loss.LossWeightsPDEStatio(dyn_loss=1.0, boundary_loss=BOUNDARY_WEIGHT),
        params=params,
    )
    jinns.solve(
        n_iter=100_000,
        init_params=params,
        data=sample(),
        loss=loss,
        optimizer=natural_gradient(),
        validation=Referee(u=u, race=race, call_every=2),
        verbose=False,
    )


if __name__ == "__main__":
    Race().run(train)
