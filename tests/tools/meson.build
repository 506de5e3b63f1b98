executable('train-codes', 'train_codes.cpp', dependencies: codec_dep)
