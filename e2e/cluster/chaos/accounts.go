package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// Money only moves between the accounts, so whatever fails, their total must stay the same.
const (
	accounts       = 5
	openingBalance = 100
)

func (r *run) openAccounts(t harness.T) {
	for n := range accounts {
		r.endpoint.Data(t, fmt.Sprintf(`mutation {addAccount(input: {name: "a%d", balance: %d}) {numUids}}`, n, openingBalance))
	}
}

// transfer moves random amounts, each in one transaction, and adds all the accounts up after each.
func (r *run) transfer(ctx context.Context) {
	const move = `mutation @atomic {
		from: updateAccount(input: {filter: {name: {eq: "a%d"}, balance: {ge: %[3]d}}, inc: {balance: -%[3]d}}, expect: {eq: 1}) {numUids}
		to: updateAccount(input: {filter: {name: {eq: "a%[2]d"}}, inc: {balance: %[3]d}}, expect: {eq: 1}) {account {name}} }`
	for ctx.Err() == nil {
		if _, told := r.send(fmt.Sprintf(move, rand.IntN(accounts), rand.IntN(accounts), 1+rand.IntN(60))); told == acknowledged {
			r.transfers.Add(1)
		}
		if got, told := r.send(`{accounts: queryAccount {balance}}`); told == acknowledged {
			r.checkAccounts(got)
		}
	}
}

// checkAccounts reads the balances from a reply of gql2dql's, or of Dgraph's.
func (r *run) checkAccounts(reply string) {
	var stored struct{ Accounts []struct{ Balance int } }
	err := json.Unmarshal([]byte(reply), &stored)
	total, overdrawn := 0, false
	for _, account := range stored.Accounts {
		total += account.Balance
		overdrawn = overdrawn || account.Balance < 0
	}
	if err != nil || total != accounts*openingBalance || overdrawn {
		r.note(r.wrong, "the accounts are %s, want a total of %d and none below 0", reply, accounts*openingBalance)
	}
}
