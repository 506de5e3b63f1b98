test('library example', executable('compact', 'compact.cpp', dependencies: dependency('dct3d')))
