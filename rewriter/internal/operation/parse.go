// Package operation parses and validates GraphQL documents, and collects the
// fields of a selection set as the GraphQL specification says.
package operation

import (
	"errors"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// Parse returns a valid document. Nothing changes it later, so it may be shared.
func Parse(api *ast.Schema, text string, limits plan.Limits) (*ast.QueryDocument, gqlerror.List) {
	doc, err := dialect.ParseQuery(text, limits.Tokens)
	var positioned *gqlerror.Error
	switch {
	case err != nil && strings.Contains(err.Error(), "exceeded token limit"):
		return nil, gqlerror.List{gqlerror.Wrap(plan.Exceeded("the number of tokens", limits.Tokens, "max-tokens"))}
	case errors.As(err, &positioned):
		if strings.Contains(positioned.Message, "maximum nesting depth") {
			positioned.Message += ", which no --max-depth or --max-filter-depth lifts"
		}
		report.NameInvalid(positioned, text)
		return nil, gqlerror.List{positioned}
	case err != nil:
		return nil, gqlerror.List{gqlerror.Wrap(err)}
	}
	// Some rules take quadratic time, so the size is checked first.
	if err := checkSize(doc, limits); err != nil {
		return nil, gqlerror.List{err}
	}
	if errs := validate(api, doc); len(errs) > 0 {
		return nil, errs
	}
	return doc, nil
}

// Select picks the operation to run.
func Select(doc *ast.QueryDocument, name string) (*ast.OperationDefinition, *gqlerror.Error) {
	if op := doc.Operations.ForName(name); op != nil {
		return op, nil
	}
	switch {
	case len(doc.Operations) == 0:
		return nil, gqlerror.Errorf("the document has no operation")
	case name == "":
		return nil, gqlerror.Errorf("the document has several operations, so one must be named")
	}
	return nil, gqlerror.Errorf("the document has no operation named %.80q", name)
}

// specRules and mergeRules are the specification's validation rules, except the one on values.
// checkValues replaces that one, since it must know Int64 and DateTime too.
var specRules = []core.Rule{
	rules.FieldsOnCorrectTypeRule, rules.KnownArgumentNamesRule, rules.KnownDirectivesRule, rules.KnownRootTypeRule,
	rules.KnownTypeNamesRule, rules.LoneAnonymousOperationRule, rules.MaxIntrospectionDepth,
	rules.NoUndefinedVariablesRule, rules.NoUnusedVariablesRule, rules.ProvidedRequiredArgumentsRule,
	rules.ScalarLeafsRule, rules.SingleFieldSubscriptionsRule, rules.UniqueArgumentNamesRule,
	rules.UniqueDirectivesPerLocationRule, rules.UniqueInputFieldNamesRule, rules.UniqueOperationNamesRule,
	rules.UniqueVariableNamesRule, rules.VariablesAreInputTypesRule, rules.VariablesInAllowedPositionRule,
}

// mergeRules find nothing in a document without fragments or repeated keys, so they are skipped there.
var mergeRules = []core.Rule{
	rules.FragmentsOnCompositeTypesRule, rules.KnownFragmentNamesRule, rules.NoFragmentCyclesRule, rules.NoUnusedFragmentsRule,
	rules.OverlappingFieldsCanBeMergedRule, rules.PossibleFragmentSpreadsRule, rules.UniqueFragmentNamesRule,
}

const maxErrors = 20

// tooManyErrors is the panic that ends the validator's walk, which has no other way to stop.
type tooManyErrors struct{}

func validate(api *ast.Schema, doc *ast.QueryDocument) (errs gqlerror.List) {
	defer func() {
		if r := recover(); r != nil && r != (tooManyErrors{}) {
			panic(r)
		}
	}()
	reports := 0
	report := func(err *gqlerror.Error) {
		// A fragment is walked once for each operation and once on its own.
		repeated := slices.ContainsFunc(errs, func(earlier *gqlerror.Error) bool { return earlier.Error() == err.Error() })
		if !repeated {
			errs = append(errs, err)
		}
		reports++
		if reports == maxErrors {
			panic(tooManyErrors{})
		}
	}
	addError := func(options ...core.ErrorOption) {
		err := &gqlerror.Error{}
		for _, option := range options {
			option(err)
		}
		report(err)
	}
	events := &core.Events{}
	for _, rule := range specRules {
		rule.RuleFunc(events, addError)
	}
	if mayMerge(doc) {
		for _, rule := range mergeRules {
			rule.RuleFunc(events, addError)
		}
	}
	checkValues(api, events, report)
	core.Walk(api, doc, events)
	return errs
}

func checkValues(api *ast.Schema, events *core.Events, report func(*gqlerror.Error)) {
	check := func(args ast.ArgumentList, defs ast.ArgumentDefinitionList) {
		for _, arg := range args {
			if def := defs.ForName(arg.Name); def != nil {
				if _, err := input.Literal(api, arg.Value, def.Type, nil); err != nil {
					report(err)
				}
			}
		}
	}
	events.OnField(func(_ *core.Walker, field *ast.Field) {
		if field.Definition != nil {
			check(field.Arguments, field.Definition.Arguments)
		}
	})
	events.OnDirective(func(_ *core.Walker, directive *ast.Directive) {
		if directive.Definition != nil {
			check(directive.Arguments, directive.Definition.Arguments)
		}
	})
}
