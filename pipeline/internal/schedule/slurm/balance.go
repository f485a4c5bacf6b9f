package slurm

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// taskCount returns how many tasks to split the blocks into, given the user's
// wish (0 for none) and the cluster's limit. By default a task is worth the
// scheduler's while, and short enough to fit into its gaps.
func taskCount(blocks [][]run.Job, wish, limit int) int {
	const (
		shortest = 30.0 // seconds
		few      = 4
		many     = 64
	)
	if wish == 0 {
		wish = int(max(few, min(many, math.Ceil(run.Seconds(slices.Concat(blocks...))/shortest))))
	}
	return min(wish, limit, len(blocks))
}

// balance deals the blocks to n tasks, the longest first and each to the task
// with the least work so far. The longest task is then within 4/3 of the
// optimum (Graham, 1969). Each task keeps its blocks in their given order.
func balance(blocks [][]run.Job, n int) [][]run.Job {
	order, seconds := make([]int, len(blocks)), make([]float64, len(blocks))
	for i, block := range blocks {
		// No block is free, or all those without an estimate would share a task.
		seconds[i] = max(run.Seconds(block), 1e-3)
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(seconds[b], seconds[a]) })
	taskOf, load := make([]int, len(blocks)), make([]float64, n)
	for _, i := range order {
		taskOf[i] = slices.Index(load, slices.Min(load))
		load[taskOf[i]] += seconds[i]
	}
	tasks := make([][]run.Job, n)
	for i, block := range blocks {
		tasks[taskOf[i]] = append(tasks[taskOf[i]], block...)
	}
	return tasks
}
