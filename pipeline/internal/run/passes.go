package run

import "slices"

// WithPasses returns the jobs with estimates for a host that reads its hardware
// counters in so many passes, each of which repeats the work. External programs
// are not counted, and so not repeated.
func WithPasses(jobs []Job, passes int) []Job {
	jobs = slices.Clone(jobs)
	for i, job := range jobs {
		if job.Run.Count && job.Run.Program == "" {
			jobs[i].Seconds *= float64(max(passes, 1))
		}
	}
	return jobs
}
