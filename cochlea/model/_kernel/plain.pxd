from cochlea.model._kernel.kernel cimport Kernel

cdef const Kernel *plain_kernel() noexcept
