"""Compiled building blocks: the only kernels that a kernel in another file may call."""
