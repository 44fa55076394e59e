package plan

// Remote is the part of a root field that other services answer.
type Remote struct {
	// Steps describes each call, for a reader.
	Steps []Described
	// Bytes roughly measures the memory that it holds.
	Bytes int
}

// Described is a call in words. Text is DQL comments, so a printed plan stays DQL.
type Described struct{ Title, Text string }

// Describe lists the calls. A nil Remote has none.
func (r *Remote) Describe() []Described {
	if r == nil {
		return nil
	}
	return r.Steps
}

// Weight is [Remote.Bytes], or 0 for a nil Remote.
func (r *Remote) Weight() int {
	if r == nil {
		return 0
	}
	return r.Bytes
}
