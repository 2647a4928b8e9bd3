"""What kernels are built from: array types, compiling, vector lanes, tables and threads."""
