package remote

import (
	"context"
	"encoding/json"

	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Finish makes the calls that a draft waits for, and returns it with their answers.
// A draft that waits for none is returned as it is. An error leaves no data at all.
func (c Caller) Finish(ctx context.Context, draft shape.Draft) (shape.Draft, error) {
	remotes := draft.Remotes()
	if len(remotes) == 0 {
		return draft, nil
	}
	refused := map[*plan.Remote]error{}
	for _, remote := range remotes {
		if err := c.Check(remote); err != nil {
			refused[remote] = err
		}
	}
	jobs := jobsFor(draft.Questions(), refused)
	if len(jobs) == 0 && len(refused) == 0 {
		return draft, nil
	}
	c.runAll(ctx, jobs, c.ReplyBytes-draft.Size())
	answers := map[shape.Question]shape.Answer{}
	for _, j := range jobs {
		for i, question := range j.questions {
			answer := shape.Answer{Errors: &j.errs}
			if j.values != nil {
				answer.Value = j.values[i]
			}
			answers[question] = answer
		}
	}
	return draft.Complete(answers, refused)
}

// jobsFor gives each question a job, except that those of a batched call in one place share one.
func jobsFor(questions []shape.Question, refused map[*plan.Remote]error) (jobs []*job) {
	type batch struct {
		call  *plan.Call
		place string
	}
	batches := map[batch]*job{}
	for _, question := range questions {
		if refused[question.Remote] != nil {
			continue
		}
		key := batch{question.Call, question.Place}
		j := batches[key]
		if j == nil {
			j = &job{remote: question.Remote, call: question.Call}
			jobs = append(jobs, j)
		}
		if j.batched() {
			batches[key] = j
		}
		j.questions = append(j.questions, question)
		j.inputs = append(j.inputs, json.RawMessage(question.Input))
	}
	return jobs
}
