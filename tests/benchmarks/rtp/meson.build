executable('loss-benchmark', 'loss.cpp', dependencies: measuring_dep)
