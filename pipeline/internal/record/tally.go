package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// tally counts records for messages, so that one message covers all families
// with the same thing to say. Its keys are in order of first appearance.
type tally[K comparable] []tallyEntry[K]

type tallyEntry[K comparable] struct {
	key      K
	count    int
	families []string
}

func (t *tally[K]) add(key K, count int, family run.Family) {
	if count == 0 {
		return
	}
	i := slices.IndexFunc(*t, func(e tallyEntry[K]) bool { return e.key == key })
	if i < 0 {
		i = len(*t)
		*t = append(*t, tallyEntry[K]{key: key})
	}
	entry := &(*t)[i]
	entry.count += count
	if name := family.String(); !slices.Contains(entry.families, name) {
		entry.families = append(entry.families, name)
	}
}

// abridge lists the first few names of families.
func abridge(names []string) string {
	const shown = 3
	if len(names) <= shown+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more families", strings.Join(names[:shown], ", "), len(names)-shown)
}
