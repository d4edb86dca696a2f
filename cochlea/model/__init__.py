"""The ear: its parameters, their coefficients, the kernels that run it, and its response."""
