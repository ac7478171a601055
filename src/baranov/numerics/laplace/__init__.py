"""Maximum likelihood for state-space models, with the states integrated out by Laplace's method.

A model is a list of `Term`s. `Problem` turns them into the marginal likelihood and its exact
gradient, `minimise` finds the parameters, and `Posterior` gives standard errors.
"""
