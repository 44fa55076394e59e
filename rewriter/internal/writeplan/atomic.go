package writeplan

import (
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// CheckAtomic refuses an atomic mutation in which a field could not see the writes before it.
// Once one language of a text is written, Dgraph hides the others until the commit.
func CheckAtomic(fields []plan.Field) *gqlerror.Error {
	var written []*model.Field
	for i := range fields {
		f := &fields[i]
		if f.Write == nil {
			continue
		}
		own := languageFields(f.Write)
		hidden := written
		if f.Write.Payload != nil && !payloadWaits(f.Write) {
			hidden = slices.Concat(written, own)
		}
		for _, text := range hidden {
			samePred := func(other *model.Field) bool { return other.Pred.Name == text.Pred.Name }
			writesAgain := slices.Contains(written, text) && (slices.ContainsFunc(own, samePred) || f.Write.Action == model.Delete)
			if writesAgain || slices.Contains(f.Write.Reads, text.Pred.Name) {
				return gqlerror.ErrorPosf(f.At, "@atomic: %s has languages, which Dgraph does not show rightly between a write and its commit; "+
					"write it in the last field, and in no other", text)
			}
		}
		written = append(written, own...)
	}
	return nil
}

func languageFields(w *plan.Write) []*model.Field {
	return slices.DeleteFunc(namedFields(w), func(f *model.Field) bool { return !f.Storage.Lang })
}

func payloadWaits(w *plan.Write) bool {
	return slices.ContainsFunc(w.Steps, func(step plan.Step) bool {
		payload, isPayload := step.(plan.ReadPayload)
		return isPayload && payload.AfterCommit
	})
}
