package slurm

import (
	"context"
	"regexp"
	"slices"
	"strconv"
)

// noAnswer matches the failures of sbatch that say nothing about the job: the controller was busy or
// away, and may have accepted the job all the same, or may do so yet.
var noAnswer = regexp.MustCompile(`(?i)timed out|Unable to contact slurm controller|Zero Bytes were transmitted|` +
	`Communication \w+ failure|Connection (refused|reset)|Unexpected missing socket|in standby mode|signal: killed`)

// doubtLooks is how often the queue must lack an unanswered job before its tasks are offered again.
const doubtLooks = 2

// offer is a submission that got no answer. Nothing else is submitted until it is settled.
type offer struct {
	array    *array
	first, n int
	looks    int
}

func isUnanswered(err error) bool { return noAnswer.MatchString(slurmWords(err)) }

// settle looks for jobs of this run whose ids sbatch never told. The open offer takes the one that holds its
// tasks. Any other has turned up after its tasks were offered again, and would run them twice.
func (s *submission) settle(ctx context.Context, q queue) {
	o := s.waves.open
	unknown := func(job string) bool {
		return !slices.Contains(s.earlier, job) && !slices.Contains(jobIDs(s.arrays), job)
	}
	for id, e := range q.tasks {
		if o != nil && e.name == o.array.jobName(s.options) && id.index == strconv.Itoa(o.first) && unknown(id.job) && q.size(id.job) == o.n {
			s.accept(o.array, o.first, o.n, id.job)
			o = nil
		}
	}
	if o != nil {
		if o.looks++; o.looks == doubtLooks {
			o = nil
		}
	}
	s.waves.open = o
	late := slices.DeleteFunc(q.activeJobs(), func(job string) bool { return !unknown(job) })
	if len(late) > 0 && s.waves.doubted {
		s.logf("cancelling %s that Slurm accepted without an answer", count(len(late), "job"))
		_ = s.cluster.cancel(ctx, late) // the next look tries again
	}
}
