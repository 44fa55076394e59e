// Package dql is a syntax tree and printer for the part of Dgraph's query
// language that gql2dql writes: queries, mutations and schemas.
//
// It is the only place that makes DQL text. A [Value] is quoted when it is made
// and a name is escaped when it is printed, so a caller's text stays text.
// A call that would crash Dgraph cannot be built. For example, between stops the Alpha when
// its subject is val() or count(), so [Between] takes only a predicate.
package dql
