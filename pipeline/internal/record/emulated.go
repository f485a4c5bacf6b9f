package record

// Emulated is what a solve executed under Valgrind, without its set-up. It
// never comes from hardware, and nothing in it is scaled.
type Emulated struct {
	Valgrind string `json:"valgrind"` // the version
	Caches   string `json:"caches"`   // that were simulated
	// Total is the solve from its start to its end, after Record.Iterations.
	Total Events `json:"total"`
	// Window is the share of Total that fell into the last Run.Window iterations.
	Window *Events `json:"window,omitempty"`
}

// Events are the counts of an emulation.
type Events struct {
	Instructions int64 `json:"instructions"`
	Flops        int64 `json:"flops"`
	Loads        int64 `json:"loads"`
	Stores       int64 `json:"stores"`
	// The loads and stores that miss the first and the last level of cache.
	FirstLevelMisses int64 `json:"first_level_misses"`
	LastLevelMisses  int64 `json:"last_level_misses"`
}
