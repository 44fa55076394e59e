package model

// Guard names a rule that a write tests on nodes that it learns of only as it runs.
type Guard struct {
	Type   *Type
	Action Action
}
