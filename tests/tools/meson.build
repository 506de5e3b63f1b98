executable('train-codes', 'train_codes.cpp', dependencies: codec_dep)
executable('make-golden', 'make_golden.cpp', dependencies: codec_dep, build_by_default: false)
