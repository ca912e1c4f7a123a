#pragma once

#include "namespaces.h"

/// Tests see every folder.
namespace orcon::tests {
using namespace app;
}
