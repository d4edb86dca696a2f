"""The compiled ear: a plain kernel and a vector kernel behind one Cython interface."""
