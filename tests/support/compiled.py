"""What a quant would write in an afternoon: JAX's compiled gradient, under scipy's L-BFGS-B."""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize

from tests.support.reference import Reference

jax.config.update("jax_enable_x64", True)


def compiled_solver(book):
    """Compiles, and returns a function that solves in log days from the naive plan."""
    model = Reference(book)

    def cost(log_days, covariance):
        days = jnp.exp(log_days)
        volume = model.one_day_volume / days
        root = jnp.sqrt(2 * volume)
        move = jnp.where(volume < 1, root + root**2 / 6 + root**3 / 36, volume + 1)
        for _ in range(3):
            move -= (move + jnp.expm1(-move) - volume) / -jnp.expm1(-move)
        first, last = jnp.minimum(days[:, None], days), jnp.maximum(days[:, None], days)
        variance = (covariance * first * (1 / 2 - first / (6 * last))).sum()
        return jnp.maximum(model.scale * move, model.floor).sum() + model.gamma * jnp.sqrt(variance)

    both, covariance = jax.jit(jax.value_and_grad(cost)), jnp.asarray(model.covariance)
    bounds = np.log([1e-4, model.deadline])
    start = np.clip(np.log(model.naive_days), *bounds)
    both(start, covariance)[0].block_until_ready()

    def solve():
        def evaluate(log_days):
            value, gradient = both(log_days, covariance)
            return float(value), np.asarray(gradient)

        return minimize(evaluate, start, jac=True, method="L-BFGS-B", bounds=[bounds] * len(start))

    return solve
