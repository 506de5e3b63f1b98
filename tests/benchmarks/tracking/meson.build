executable('without-memory', 'without_memory.cpp', dependencies: tracking_dep)
