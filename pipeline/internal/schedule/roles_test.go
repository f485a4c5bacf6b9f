package schedule_test

import _ "github.com/lapbench/lapbench/pipeline/internal/roles" // the test binary is its own worker and guard
