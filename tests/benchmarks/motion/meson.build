executable('timed-regions', 'timed_regions.cpp', dependencies: measuring_dep)
