// All of libdct3d.
#pragma once

#include "dct3d/cube.h"
#include "dct3d/separable.h"
#include "dct3d/tensor.h"
#include "dct3d/transform.h"
