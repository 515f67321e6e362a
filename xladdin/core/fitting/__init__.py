"""One penalised-GLM fitter for data on a grid, and the models and projections built on it."""
